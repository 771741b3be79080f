namespace MarNode.Correction.Measured;

/// <summary>Projections, their geometry or their calibration cannot give a true image. Trying again will not help.</summary>
public sealed class ProjectionDataException(string message) : Exception(message);

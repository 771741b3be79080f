namespace MarNode.Correction.Spectral;

/// <summary>What a two-bin detector measured behind known thicknesses of two materials.</summary>
/// <param name="Kvp">The tube voltage.</param>
/// <param name="Bins">The detector's setting.</param>
/// <param name="First">The light basis material.</param>
/// <param name="Second">The dense one.</param>
/// <param name="Water">The material that is 0 HU.</param>
/// <param name="Steps">The measurements.</param>
public sealed record Calibration(double Kvp, EnergyBins Bins, AttenuationCurve First, AttenuationCurve Second, AttenuationCurve Water, IReadOnlyList<WedgeStep> Steps);

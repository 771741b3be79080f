namespace MarNode.Tomography;

/// <summary>The line x·cos(Angle) + y·sin(Angle) = OffsetMm.</summary>
public readonly record struct Ray(double Angle, double OffsetMm);

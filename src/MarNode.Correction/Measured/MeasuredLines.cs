using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Some rows of some views, with every ray finite.</summary>
/// <param name="Bins">The line integrals of each energy bin.</param>
/// <param name="Starved">For each bin, the rays that counted nothing and were interpolated.</param>
internal sealed record MeasuredLines(Sinogram[] Bins, Mask[] Starved);

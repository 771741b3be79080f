using MarNode.Correction.Spectral;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>What a scanner measured in one or many slices.</summary>
/// <param name="Protocol">How it was measured.</param>
/// <param name="Read">Gives a new copy of the line integrals, −ln(counts / blank counts), of a slice and a bin. It is called from many threads.</param>
public sealed record MeasuredScan(ScanProtocol Protocol, Func<int, int, Sinogram> Read)
{
    /// <summary>What monochromatic images need.</summary>
    public Calibration? Calibration { get; init; }
}

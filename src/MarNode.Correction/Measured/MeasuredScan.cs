using MarNode.Correction.Spectral;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>What a scanner measured in one or many slices.</summary>
/// <param name="Protocol">How it was measured.</param>
/// <param name="Read">Gives a new copy of the line integrals, −ln(counts / blank counts), of a slice and a bin. It is called from many threads.</param>
public sealed record MeasuredScan(ScanProtocol Protocol, Func<int, int, Sinogram> Read)
{
    /// <summary>What monochromatic images need.</summary>
    public Calibration? Calibration { get; init; }

    /// <summary>For a scan in three dimensions, each bin's line integrals as they were measured, in place of <see cref="Read"/>.</summary>
    internal IReadOnlyList<ViewSource> Views { get; private init; } = [];

    /// <summary>A scan whose protocol has a <see cref="ScanProtocol.Cone"/>.</summary>
    internal static MeasuredScan InThreeDimensions(ScanProtocol protocol, params IReadOnlyList<ViewSource> bins) =>
        new(protocol, (_, _) => throw new InvalidOperationException("A scan in three dimensions has no sinogram for each slice.")) { Views = bins };
}

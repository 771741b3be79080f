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

    /// <summary>For a scan in three dimensions, each bin's line integrals, in place of <see cref="Read"/>.</summary>
    internal IReadOnlyList<ViewSource> Views { get; init; } = [];

    /// <summary>For a protocol that <see cref="ScanProtocol.IsOneScan"/>.</summary>
    internal static MeasuredScan InThreeDimensions(ScanProtocol protocol, params IReadOnlyList<ViewSource> bins) =>
        new(protocol, (_, _) => throw new InvalidOperationException("A scan in three dimensions has no sinogram for each slice.")) { Views = bins };

    /// <summary>Of slices with a sinogram each, the one with the densest ray.</summary>
    internal int DensestSlice() => Enumerable.Range(0, Protocol.Slices).MaxBy(slice => Read(slice, Protocol.BinCount - 1).Values.Max());
}

using System.Numerics.Tensors;
using MarNode.Correction.Spectral;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>What a scanner measured: line integrals, −ln(counts / blank counts).</summary>
public sealed record MeasuredScan
{
    internal MeasuredScan(ScanProtocol protocol, Func<int, int, ViewSource> open)
    {
        Protocol = protocol;
        Open = open;
    }

    /// <summary>Slices with a sinogram for each bin, which are asked for from many threads.</summary>
    internal MeasuredScan(ScanProtocol protocol, Func<int, int, Sinogram> read)
        : this(protocol, (slice, bin) => ViewsOf(read(slice, bin)))
    {
    }

    /// <summary>How they were measured.</summary>
    public ScanProtocol Protocol { get; init; }

    /// <summary>What monochromatic images need.</summary>
    public Calibration? Calibration { get; init; }

    /// <summary>Gives the views of one of the protocol's <see cref="ScanProtocol.Parts"/> in one bin.</summary>
    internal Func<int, int, ViewSource> Open { get; init; }

    /// <summary>Each bin's views of the first part, which for a scan in three dimensions is the only one.</summary>
    internal IReadOnlyList<ViewSource> Views => [.. Enumerable.Range(0, Protocol.BinCount).Select(bin => Open(0, bin))];

    internal static MeasuredScan InThreeDimensions(ScanProtocol protocol, params IReadOnlyList<ViewSource> bins) =>
        new(protocol, (_, bin) => bins[bin]);

    /// <summary>The part with the densest ray.</summary>
    internal int DensestPart() => Protocol.Parts == 1 ? 0 : Enumerable.Range(0, Protocol.Parts).MaxBy(part =>
    {
        var views = Open(part, Protocol.BinCount - 1);
        var values = new float[Protocol.Rays.RaysPerView];
        return Enumerable.Range(0, Protocol.Rays.Views).Max(view =>
        {
            views(view, 0, values);
            return TensorPrimitives.MaxNumber<float>(values);
        });
    });

    private static ViewSource ViewsOf(Sinogram sinogram) => (view, _, values) => sinogram.View(view).CopyTo(values);
}

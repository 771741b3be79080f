using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>The protocol of a simulated scan.</summary>
public sealed record ScanSettings
{
    private const double SourceToCentreMm = 550;
    private const double SourceToDetectorMm = 1000;

    public int Kvp { get; init; } = 120;

    /// <summary>Photons per channel and view without an object. Infinity gives a scan without noise.</summary>
    public double Photons { get; init; } = 1e6;

    /// <summary>The scatter that the scanner leaves uncorrected: an even glow, as a share of each view's mean signal behind the object.</summary>
    public double Scatter { get; init; } = 0.002;

    public ReconstructionKernel Kernel { get; init; } = ReconstructionKernel.Soft;

    public int Matrix { get; init; } = 512;

    /// <summary>The width of the image; null for one that holds the whole phantom.</summary>
    public double? FieldOfViewMm { get; init; }

    public DetectorShape Detector { get; init; }

    /// <summary>The rays; null for a <see cref="Detector"/> that sees the phantom and the image's corners, sampled to suit the matrix.</summary>
    public ScanGeometry? Geometry { get; init; }

    /// <summary>Whether values run from −32768 to 32767 HU, and not from −1024 to 3071 as in twelve bits.</summary>
    public bool ExtendedScale { get; init; }

    public int Seed { get; init; } = 1;

    internal Readout Readout => new(Photons, Scatter);

    internal ScanGeometry GeometryAcross(double widthMm)
    {
        var (views, channels, radiusMm) = (1000 * Matrix / 512 / 4 * 4, 900 * Matrix / 512, widthMm / Math.Sqrt(2));
        var halfAngle = Math.Asin(radiusMm / SourceToCentreMm);

        // A quarter of a channel off centre, opposite rays interleave.
        var centre = (channels - 1) / 2.0 - 0.25;
        return Geometry ?? Detector switch
        {
            DetectorShape.Equiangular => new EquiangularGeometry(views, channels, SourceToCentreMm, 2 * halfAngle / channels) { CentreChannel = centre },
            DetectorShape.Flat => new FlatGeometry(views, channels, SourceToCentreMm, SourceToDetectorMm, 2 * SourceToDetectorMm * Math.Tan(halfAngle) / channels) { CentreChannel = centre },
            _ => new ParallelGeometry(views, channels, 2 * radiusMm / channels),
        };
    }
}

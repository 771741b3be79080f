using MarNode.Tomography;

namespace MarNode.Simulation.Scanning;

/// <summary>The protocol of a simulated scan.</summary>
public sealed record ScanSettings
{
    public int Kvp { get; init; } = 120;

    /// <summary>Photons per channel and view without an object. Infinity gives a scan without noise.</summary>
    public double Photons { get; init; } = 1e6;

    /// <summary>The scatter that the scanner leaves uncorrected: an even glow, as a share of each view's mean signal behind the object.</summary>
    public double Scatter { get; init; } = 0.002;

    public ReconstructionKernel Kernel { get; init; } = ReconstructionKernel.Soft;

    public int Matrix { get; init; } = 512;

    /// <summary>The width of the image; null for one that holds the whole phantom.</summary>
    public double? FieldOfViewMm { get; init; }

    /// <summary>Null for 720 parallel views of 768 channels across the phantom.</summary>
    public ScanGeometry? Geometry { get; init; }

    /// <summary>Whether values run from −32768 to 32767 HU, and not from −1024 to 3071 as in twelve bits.</summary>
    public bool ExtendedScale { get; init; }

    public int Seed { get; init; } = 1;
}

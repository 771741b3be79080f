using MarNode.Correction.Rays;
using MarNode.Correction.Spectral;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>How projections were measured, and which image is wanted from them.</summary>
/// <param name="Geometry">The rays.</param>
/// <param name="Grid">The image.</param>
/// <param name="WaterPerMm">The attenuation that is 0 HU.</param>
public sealed record ScanProtocol(ScanGeometry Geometry, ImageGrid Grid, double WaterPerMm)
{
    public ReconstructionKernel Kernel { get; init; } = ReconstructionKernel.Ramp;

    public int Slices { get; init; } = 1;

    /// <summary>The table position of the first slice.</summary>
    public double FirstSliceMm { get; init; }

    public double SliceSpacingMm { get; init; } = 1;

    public double? Kvp { get; init; }

    /// <summary>The bins of a photon-counting detector; null for one energy.</summary>
    public EnergyBins? Bins { get; init; }

    public int BinCount => Bins is null ? 1 : 2;

    /// <summary>The rays, unless they are a slice's whole turn or its parallel half turn. <see cref="Geometry"/> is then only its fan.</summary>
    internal ConeGeometry? Cone { get; init; }

    /// <summary>Whether all slices come from one scan. If not, each has a sinogram of its own, and a <see cref="Cone"/> has one row.</summary>
    internal bool IsOneScan { get; init; }

    /// <summary>Where the data run against the order of <see cref="Geometry"/> and <see cref="Cone"/>.</summary>
    internal Reversals Reversed { get; init; }

    /// <summary>DICOM's code for how the patient lay, if it is known.</summary>
    internal string? PatientPosition { get; init; }

    internal VolumeGrid VolumeGrid => new(Grid, Slices, FirstSliceMm, SliceSpacingMm);

    /// <summary>How many parts are reconstructed each by itself: every slice of a stack, or one whole scan.</summary>
    internal int Parts => IsOneScan ? 1 : Slices;

    internal int SlicesPerPart => Slices / Parts;

    /// <summary>The rays of one part.</summary>
    internal ConeGeometry Rays => Cone ?? ConeGeometry.OneRow(Geometry);

    public double PositionMm(int slice) => FirstSliceMm + slice * SliceSpacingMm;

    /// <summary>The projector between one part's rays and its slices.</summary>
    internal ScanProjector CreateProjector() => Cone is null
        ? new SliceProjector(Geometry.CreateProjector(Grid)) { Kernel = Kernel }
        : new VolumeProjector(Cone, IsOneScan ? VolumeGrid : Cone.SliceAt(Grid, 0)) { Kernel = Kernel };
}

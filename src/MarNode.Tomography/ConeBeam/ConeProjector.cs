using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>Turns volumes into views and back. One instance may serve many threads.</summary>
internal sealed record ConeProjector(ConeGeometry Geometry, VolumeGrid Grid)
{
    /// <summary>The threads of a reconstruction, and its cancellation. The result does not depend on their number.</summary>
    public ParallelOptions Threads { get; init; } = new() { MaxDegreeOfParallelism = Environment.ProcessorCount };

    public InstructionSet Instructions { get; init; } = ShiftedSum.Fastest;

    /// <summary>
    /// Filtered back projection, which is linear in the views: FDK for a circle, 180° linear interpolation for a helix with one row,
    /// and weighted FBP for one with more. Each view is read at most once. Voxels outside the field's cylinder are 0, and those
    /// beyond <see cref="ConeCoverage.RadiusMmAt"/> are estimates.
    /// </summary>
    /// <exception cref="ArgumentException">The geometry has a <see cref="ConeCoverage.Fault"/>.</exception>
    public Volume Reconstruct(ViewSource views, ReconstructionKernel kernel = ReconstructionKernel.Ramp) => Geometry switch
    {
        _ when new ConeCoverage(Geometry).Fault is { } fault => throw new ArgumentException($"The geometry {fault}"),
        { IsHelical: false } => new Fdk(this, kernel).Reconstruct(views),
        { Rows: 1 } => new HelicalInterpolation(this, kernel).Reconstruct(views),
        _ => new WeightedFbp(this, kernel).Reconstruct(views),
    };

    /// <summary>
    /// Line integrals, in the volume's unit times millimetres. A view is computed on the thread that asks for it, from a copy of the
    /// volume. Empty slices at its ends and empty columns cost neither memory nor time, so metal alone is projected quickly.
    /// </summary>
    /// <param name="volume">The voxels, on any grid.</param>
    /// <param name="extendEnds">Whether the first and last slice go on for ever, as a patient nearly does, or nothing lies beyond.</param>
    public ViewSource Project(Volume volume, bool extendEnds = false) => Project(volume.Grid, slice => volume.Slices[slice], extendEnds);

    /// <summary>The same for slices that are made when asked for, twice each and from many threads, so that no volume need exist.</summary>
    public ViewSource Project(VolumeGrid grid, Func<int, Image> slices, bool extendEnds = false) =>
        new JosephProjection(Geometry, new SparseColumns(grid, slices, extendEnds, Threads), Instructions).Project;
}

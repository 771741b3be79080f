using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>Turns volumes into views and back. One instance may serve many threads.</summary>
internal sealed record ConeProjector(ConeGeometry Geometry, VolumeGrid Grid)
{
    /// <summary>Runs the work. The result does not depend on its threads.</summary>
    public WorkLoop Loop { get; init; } = WorkLoops.OnAllCores;

    public InstructionSet Instructions { get; init; } = ShiftedSum.Fastest;

    /// <summary>The memory for a helix's filtered views. With less, its views are read more often.</summary>
    public long HeldViewBytes { get; init; } = 120 << 20;

    /// <summary>
    /// Filtered back projection, which is linear in the views: FDK for a circle, 180° linear interpolation for a helix with one row,
    /// and weighted FBP for one with more. Only that reads a view more than once. Voxels outside the field's cylinder are 0, and those
    /// beyond <see cref="ConeCoverage.RadiusMmAt"/> are estimates.
    /// </summary>
    /// <exception cref="ArgumentException">The geometry has a <see cref="ConeCoverage.Fault"/>.</exception>
    public Volume Reconstruct(ViewSource views, ReconstructionKernel kernel = ReconstructionKernel.Ramp) => Geometry switch
    {
        _ when new ConeCoverage(Geometry).Fault is { } fault => throw new ArgumentException($"The geometry {fault}"),
        { IsHelical: false } => ReconstructCircle(views, kernel),
        { Rows: 1 } => new HelicalInterpolation(this, kernel).Reconstruct(views),
        _ => WeightedFbp.Reconstruct(this, views, kernel),
    };

    /// <summary>
    /// Line integrals, in the volume's unit times millimetres. A view is computed on the thread that asks for it, from a copy of the
    /// volume. Empty slices at its ends and empty columns cost neither memory nor time, so metal alone is projected quickly.
    /// </summary>
    /// <param name="volume">The voxels, on any grid.</param>
    /// <param name="extendEnds">Whether the first and last slice go on for ever, as a patient nearly does, or nothing lies beyond.</param>
    public JosephProjection Project(Volume volume, bool extendEnds = false) => Project(volume.Grid, slice => volume.Slices[slice], extendEnds);

    /// <summary>The same for slices that are made when asked for, twice each and from many threads, so that no volume need exist.</summary>
    public JosephProjection Project(VolumeGrid grid, Func<int, Image> slices, bool extendEnds = false) =>
        new(Geometry, new SparseColumns(grid, slices, extendEnds, Loop), Instructions);

    /// <summary>Only the rows that see the slices are read and filtered.</summary>
    private Volume ReconstructCircle(ViewSource views, ReconstructionKernel kernel)
    {
        var (first, count) = new ConeCoverage(Geometry).RowsThatSee(Grid);
        var cropped = this with { Geometry = Geometry with { Rows = count, CentreRow = Geometry.CentreRow - first } };
        return new Fdk(cropped, kernel).Reconstruct((view, firstRow, values) => views(view, first + firstRow, values));
    }
}

namespace MarNode.Tomography.ConeBeam;

/// <summary>Equally spaced slices in ascending z.</summary>
internal sealed record VolumeGrid(ImageGrid Plane, int Slices, double FirstSliceMm, double SliceSpacingMm)
{
    public long Voxels => (long)Plane.Width * Plane.Height * Slices;

    public double ZMm(double slice) => FirstSliceMm + slice * SliceSpacingMm;

    /// <summary>The inverse of <see cref="ZMm"/>.</summary>
    public double SliceAt(double zMm) => (zMm - FirstSliceMm) / SliceSpacingMm;

    /// <summary>The slices between two heights. There may be none.</summary>
    public (int First, int Count) Between((double LowestMm, double HighestMm) heights)
    {
        var first = (int)Math.Clamp(Math.Ceiling(SliceAt(heights.LowestMm) - 1e-6), 0, Slices);
        var end = (int)Math.Clamp(Math.Floor(SliceAt(heights.HighestMm) + 1e-6) + 1, first, Slices);
        return (first, end - first);
    }

    public VolumeGrid Slab(int first, int count) => this with { Slices = count, FirstSliceMm = ZMm(first) };
}

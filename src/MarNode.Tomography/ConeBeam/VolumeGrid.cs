namespace MarNode.Tomography.ConeBeam;

/// <summary>Equally spaced slices in ascending z.</summary>
internal sealed record VolumeGrid(ImageGrid Plane, int Slices, double FirstSliceMm, double SliceSpacingMm)
{
    public long Voxels => (long)Plane.Width * Plane.Height * Slices;

    public double ZMm(double slice) => FirstSliceMm + slice * SliceSpacingMm;

    /// <summary>The inverse of <see cref="ZMm"/>.</summary>
    public double SliceAt(double zMm) => (zMm - FirstSliceMm) / SliceSpacingMm;
}

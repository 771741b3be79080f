namespace MarNode.Tomography.ConeBeam;

/// <summary>A stack of images.</summary>
internal sealed class Volume
{
    public Volume(VolumeGrid grid)
        : this(grid, [.. Enumerable.Range(0, grid.Slices).Select(_ => new Image(grid.Plane))])
    {
    }

    /// <summary>Wraps <paramref name="slices"/> without copying.</summary>
    public Volume(VolumeGrid grid, Image[] slices)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(slices.Length, grid.Slices);
        Grid = grid;
        Slices = slices;
    }

    public VolumeGrid Grid { get; }

    public Image[] Slices { get; }

    public ref float this[int x, int y, int slice] => ref Slices[slice][x, y];
}

using System.Numerics;

namespace MarNode.Imaging.Reformats;

/// <summary>
/// The images of a reformat, which fill the box around a stack. Their pixels are square, and as small as the stack's.
/// </summary>
internal sealed class ReformatGrid
{
    /// <summary>Beyond this many, pixels grow.</summary>
    private const int LongestSide = 4096;

    private readonly Vector3 _first;

    public ReformatGrid(PlacedStack stack, Reformat reformat)
    {
        (Right, Down) = reformat.Plane switch
        {
            ReformatPlane.Axial => (Vector3.UnitX, Vector3.UnitY),
            ReformatPlane.Coronal => (Vector3.UnitX, new Vector3(0, 0, -1)),
            _ => (Vector3.UnitY, new Vector3(0, 0, -1)),
        };
        Normal = Vector3.Cross(Right, Down);
        ThicknessMm = (float)reformat.ThicknessMm;
        PixelMm = Math.Max(stack.PixelMm, Math.Max(Extent(Right), Extent(Down)) / LongestSide);
        (Columns, Rows, Images) = (Count(Right, PixelMm), Count(Down, PixelMm), Count(Normal, ThicknessMm));
        _first = (stack.Lowest + stack.Highest - Step(Images - 1, Rows - 1, Columns - 1)) / 2;

        float Extent(Vector3 axis) => Math.Abs(Vector3.Dot(stack.Highest - stack.Lowest, axis));

        // Up to half a step may stick out at each end, so that no tissue is left out.
        int Count(Vector3 axis, float stepMm) => Math.Max((int)Math.Ceiling(Extent(axis) / stepMm - 0.05), 1);
    }

    public Vector3 Right { get; }

    public Vector3 Down { get; }

    public Vector3 Normal { get; }

    public float PixelMm { get; }

    public float ThicknessMm { get; }

    public int Columns { get; }

    public int Rows { get; }

    public int Images { get; }

    /// <summary>The middle of a voxel.</summary>
    public Vector3 At(int image, int row, int column) => _first + Step(image, row, column);

    private Vector3 Step(int images, int rows, int columns) =>
        images * ThicknessMm * Normal + PixelMm * (rows * Down + columns * Right);
}

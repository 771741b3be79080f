using System.Numerics.Tensors;

namespace MarNode.Tomography;

/// <summary>One slice, row after row.</summary>
public sealed class Image
{
    public Image(ImageGrid grid)
        : this(grid, new float[checked(grid.Width * grid.Height)])
    {
    }

    /// <summary>Wraps <paramref name="pixels"/> without copying.</summary>
    public Image(ImageGrid grid, float[] pixels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(pixels.Length, grid.Width * grid.Height);
        Grid = grid;
        Width = grid.Width;
        Height = grid.Height;
        Pixels = pixels;
    }

    public ImageGrid Grid { get; }

    public int Width { get; }

    public int Height { get; }

    public double PixelMm => Grid.PixelMm;

    public float[] Pixels { get; }

    public ref float this[int x, int y] => ref Pixels[y * Width + x];

    public static Image operator +(Image left, Image right)
    {
        var sum = left.Uninitialized();
        TensorPrimitives.Add(left.Pixels, right.Pixels, sum.Pixels);
        return sum;
    }

    public static Image operator -(Image left, Image right)
    {
        var difference = left.Uninitialized();
        TensorPrimitives.Subtract(left.Pixels, right.Pixels, difference.Pixels);
        return difference;
    }

    public Span<float> Row(int y) => Pixels.AsSpan(y * Width, Width);

    public Image Clone() => new(Grid, (float[])Pixels.Clone());

    public Image Map(Func<float, float> map)
    {
        var mapped = Uninitialized();
        for (var i = 0; i < Pixels.Length; i++)
        {
            mapped.Pixels[i] = map(Pixels[i]);
        }

        return mapped;
    }

    public Mask Where(Func<float, bool> test) => Mask.Where(Width, Height, Pixels, test);

    private Image Uninitialized() => new(Grid, GC.AllocateUninitializedArray<float>(Pixels.Length));
}

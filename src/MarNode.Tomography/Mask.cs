using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace MarNode.Tomography;

/// <summary>A set of pixels of an image, or of rays of a sinogram (x is then the channel and y the view).</summary>
public sealed class Mask(int width, int height)
{
    public int Width { get; } = width;

    public int Height { get; } = height;

    public bool[] Values { get; } = new bool[checked(width * height)];

    public int Count => Values.AsSpan().Count(true);

    public bool IsEmpty => !Values.AsSpan().Contains(true);

    private Span<byte> Bytes => MemoryMarshal.AsBytes(Values.AsSpan());

    public ref bool this[int x, int y] => ref Values[y * Width + x];

    public Span<bool> Row(int y) => Values.AsSpan(y * Width, Width);

    /// <summary>The unbroken stretches of one row, left to right. <c>End</c> is exclusive.</summary>
    public IEnumerable<(int Start, int End)> Runs(int y)
    {
        for (var x = 0; x < Width && Row(y)[x..].IndexOf(true) is var skipped and >= 0;)
        {
            var start = x + skipped;
            x = Row(y)[start..].IndexOf(false) is var length and >= 0 ? start + length : Width;
            yield return (start, x);
        }
    }

    /// <summary>Adds everything within <paramref name="radius"/> pixels.</summary>
    public Mask Dilate(double radius)
    {
        var grown = new Mask(Width, Height);
        var reach = (int)radius;
        for (var y = 0; y < Height; y++)
        {
            foreach (var (start, end) in Runs(y))
            {
                for (var row = Math.Max(0, y - reach); row <= Math.Min(Height - 1, y + reach); row++)
                {
                    var side = (int)Math.Sqrt(radius * radius - (row - y) * (row - y));
                    grown.Row(row)[Math.Max(0, start - side)..Math.Min(Width, end + side)].Fill(true);
                }
            }
        }

        return grown;
    }

    /// <summary>Removes everything within <paramref name="radius"/> pixels of a pixel outside the mask.</summary>
    public Mask Erode(double radius) => Invert().Dilate(radius).Invert();

    public Mask Invert()
    {
        var inverse = new Mask(Width, Height);
        TensorPrimitives.Xor(Bytes, (byte)1, inverse.Bytes);
        return inverse;
    }

    public Mask And(Mask other)
    {
        var both = new Mask(Width, Height);
        TensorPrimitives.BitwiseAnd<byte>(Bytes, other.Bytes, both.Bytes);
        return both;
    }

    public Mask Or(Mask other)
    {
        var either = new Mask(Width, Height);
        TensorPrimitives.BitwiseOr<byte>(Bytes, other.Bytes, either.Bytes);
        return either;
    }

    public Mask Except(Mask other) => And(other.Invert());

    /// <summary>An image that is 1 inside the mask and 0 outside.</summary>
    public Image ToImage(ImageGrid grid)
    {
        var image = new Image(grid);
        TensorPrimitives.ConvertTruncating<byte, float>(Bytes, image.Pixels);
        return image;
    }

    internal static Mask Where(int width, int height, float[] values, Func<float, bool> test)
    {
        var mask = new Mask(width, height);
        for (var i = 0; i < values.Length; i++)
        {
            mask.Values[i] = test(values[i]);
        }

        return mask;
    }
}

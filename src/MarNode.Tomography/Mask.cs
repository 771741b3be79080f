using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography;

/// <summary>
/// A set of pixels of an image, or of rays of a sinogram (x is then the channel and y the view). It takes a bit for each, so that
/// masks are cheap to make and to combine.
/// </summary>
public sealed class Mask(int width, int height)
{
    private readonly ulong[] _words = new ulong[checked(width * height + 63) / 64];

    public int Width { get; } = width;

    public int Height { get; } = height;

    public int Count => _words.Sum(BitOperations.PopCount);

    public bool IsEmpty => !_words.AsSpan().ContainsAnyExcept(0UL);

    /// <summary>A pixel by its place in <see cref="Image.Pixels"/>.</summary>
    public bool this[int index]
    {
        get => (_words[index >> 6] >> index & 1) != 0;
        set => _words[index >> 6] = (_words[index >> 6] & ~(1UL << index)) | ((value ? 1UL : 0) << index);
    }

    public bool this[int x, int y]
    {
        get => this[y * Width + x];
        set => this[y * Width + x] = value;
    }

    /// <summary>The values from <paramref name="low"/> to <paramref name="high"/>, both included.</summary>
    public static Mask Within(ReadOnlySpan<float> values, int width, float low, float high)
    {
        var mask = new Mask(width, values.Length / width);
        Bits.SetWithin(mask._words, values, low, high);
        return mask;
    }

    /// <summary>Adds as much of a run as lies within its row.</summary>
    public void Add(PixelRun run) => Bits.Set(_words, run.Y * Width + Math.Max(run.Start, 0), run.Y * Width + Math.Min(run.End, Width));

    /// <summary>How many of a run's pixels are in the mask.</summary>
    public int CountIn(PixelRun run)
    {
        var count = 0;
        var end = run.Y * Width + run.End;
        for (var at = run.Y * Width + run.Start; (at = Bits.Find(_words, at, end, true)) < end;)
        {
            var gap = Bits.Find(_words, at, end, false);
            count = count + gap - at;
            at = gap;
        }

        return count;
    }

    /// <summary>The unbroken stretches of one row, left to right. <c>End</c> is exclusive.</summary>
    public IEnumerable<(int Start, int End)> Runs(int y)
    {
        var first = y * Width;
        var end = (y + 1) * Width;
        for (var at = first; (at = Bits.Find(_words, at, end, true)) < end;)
        {
            var start = at;
            at = Bits.Find(_words, at, end, false);
            yield return (start - first, at - first);
        }
    }

    /// <summary>The unbroken stretches of every row, from the top down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<PixelRun> Runs()
    {
        List<PixelRun> runs = [];
        for (var at = 0; (at = Bits.Find(_words, at, Width * Height, true)) < Width * Height;)
        {
            var (y, start) = Math.DivRem(at, Width);
            at = Bits.Find(_words, at, (y + 1) * Width, false);
            runs.Add(new PixelRun(y, start, at - y * Width));
        }

        return runs;
    }

    /// <summary>Adds everything within <paramref name="radius"/> pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Mask Dilate(double radius)
    {
        var grown = new Mask(Width, Height);
        var sides = new int[Math.Min((int)radius + 1, Height)];
        for (var rows = 0; rows < sides.Length; rows++)
        {
            sides[rows] = (int)Math.Min(Math.Sqrt(radius * radius - rows * rows), Width);
        }

        foreach (var (y, start, end) in Runs())
        {
            for (var row = Math.Max(0, y - sides.Length + 1); row < Math.Min(Height, y + sides.Length); row++)
            {
                grown.Add(new PixelRun(row, start - sides[Math.Abs(row - y)], end + sides[Math.Abs(row - y)]));
            }
        }

        return grown;
    }

    /// <summary>Removes everything within <paramref name="radius"/> pixels of a pixel outside the mask.</summary>
    public Mask Erode(double radius) => Invert().Dilate(radius).Invert();

    public Mask Clone()
    {
        var copy = new Mask(Width, Height);
        _words.CopyTo(copy._words, 0);
        return copy;
    }

    public Mask Invert()
    {
        var inverse = new Mask(Width, Height);
        Bits.Set(inverse._words, 0, Width * Height);
        TensorPrimitives.Xor<ulong>(_words, inverse._words, inverse._words);
        return inverse;
    }

    public Mask And(Mask other)
    {
        var both = new Mask(Width, Height);
        TensorPrimitives.BitwiseAnd<ulong>(_words, other._words, both._words);
        return both;
    }

    public Mask Or(Mask other)
    {
        var either = new Mask(Width, Height);
        TensorPrimitives.BitwiseOr<ulong>(_words, other._words, either._words);
        return either;
    }

    public Mask Except(Mask other) => And(other.Invert());

    /// <summary>Sets the mask's pixels in an image of its size.</summary>
    public void Paint(Span<float> pixels, float value)
    {
        foreach (var run in Runs())
        {
            pixels.Slice(run.Y * Width + run.Start, run.Length).Fill(value);
        }
    }

    /// <summary>An image that is 1 inside the mask and 0 outside.</summary>
    public Image ToImage(ImageGrid grid)
    {
        var image = new Image(grid);
        Paint(image.Pixels, 1);
        return image;
    }

    internal static Mask Where(int width, int height, float[] values, Func<float, bool> test)
    {
        var mask = new Mask(width, height);
        for (var i = 0; i < values.Length; i++)
        {
            mask._words[i >> 6] |= (test(values[i]) ? 1UL : 0) << i;
        }

        return mask;
    }
}

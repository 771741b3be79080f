using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// The network works at half the size, on cells of 2 x 2 pixels. An image is then four maps, one for each place in a cell, row by
/// row (a pixel shuffle). A row of pixels is a multiple of eight long.
/// </summary>
internal static class Cells
{
    public const int Pixels = 4;

    /// <summary>Deals a row of pixels out to the left and the right places of its cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Split(ReadOnlySpan<float> row, Span<float> left, Span<float> right)
    {
        var pairs = MemoryMarshal.Cast<float, Vector128<ulong>>(row);
        var lefts = MemoryMarshal.Cast<float, Vector128<uint>>(left);
        var rights = MemoryMarshal.Cast<float, Vector128<uint>>(right);
        for (var i = 0; i < pairs.Length / 2; i++)
        {
            lefts[i] = Vector128.Narrow(pairs[2 * i], pairs[2 * i + 1]);
            rights[i] = Vector128.Narrow(pairs[2 * i] >> 32, pairs[2 * i + 1] >> 32);
        }
    }

    /// <summary>The inverse of <see cref="Split"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Join(ReadOnlySpan<float> left, ReadOnlySpan<float> right, Span<float> row)
    {
        var pairs = MemoryMarshal.Cast<float, Vector128<ulong>>(row);
        var lefts = MemoryMarshal.Cast<float, Vector128<uint>>(left);
        var rights = MemoryMarshal.Cast<float, Vector128<uint>>(right);
        for (var i = 0; i < pairs.Length / 2; i++)
        {
            pairs[2 * i] = Vector128.WidenLower(lefts[i]) | (Vector128.WidenLower(rights[i]) << 32);
            pairs[2 * i + 1] = Vector128.WidenUpper(lefts[i]) | (Vector128.WidenUpper(rights[i]) << 32);
        }
    }

    /// <summary>Sets row <paramref name="y"/> of the pixels by bilinear interpolation in a map with one value for each cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Interpolate(ReadOnlySpan<float> map, int y, Span<float> row)
    {
        // A pixel's centre lies a quarter of a cell from its own cell's.
        const float own = 0.75f, other = 0.25f;
        var (width, lanes) = (row.Length / 2, Vector128<float>.Count);
        var otherY = Math.Clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, map.Length / width - 1);
        var near = map.Slice(y / 2 * width, width);
        var far = map.Slice(otherY * width, width);
        Span<float> line = stackalloc float[width + 2], left = stackalloc float[width], right = stackalloc float[width];
        for (var x = 0; x < width; x += lanes)
        {
            (own * Vector128.Create(near[x..]) + other * Vector128.Create(far[x..])).CopyTo(line[(x + 1)..]);
        }

        (line[0], line[^1]) = (line[1], line[^2]);
        for (var x = 0; x < width; x += lanes)
        {
            var middle = own * Vector128.Create<float>(line[(x + 1)..]);
            (middle + other * Vector128.Create<float>(line[x..])).CopyTo(left[x..]);
            (middle + other * Vector128.Create<float>(line[(x + 2)..])).CopyTo(right[x..]);
        }

        Join(left, right, row);
    }
}

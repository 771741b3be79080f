using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

internal static unsafe class Transposition
{
    /// <summary>Rows are taken a cache line of the target at a time, in squares of four.</summary>
    private const int Tile = 16, Side = 4;

    /// <summary>target[x, y] += source[y, x] over the source's width and height.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<float> source, int sourceStride, int width, int height, Span<float> target, int targetStride)
    {
        var (fastWidth, fastHeight) = Sse.IsSupported ? (width / Side * Side, height / Side * Side) : (0, 0);
        fixed (float* from = source[..((height - 1) * sourceStride + width)], to = target[..((width - 1) * targetStride + height)])
        {
            for (var top = 0; top < height; top += Tile)
            {
                var bottom = Math.Min(top + Tile, height);
                var fastBottom = Math.Clamp(fastHeight, top, top + Tile);
                for (var x = 0; x < fastWidth; x += Side)
                {
                    for (var y = top; y < fastBottom; y += Side)
                    {
                        AddSquare(from + y * sourceStride + x, sourceStride, to + x * targetStride + y, targetStride);
                    }
                }

                for (var x = fastBottom < bottom ? 0 : fastWidth; x < width; x++)
                {
                    for (var y = x < fastWidth ? fastBottom : top; y < bottom; y++)
                    {
                        to[x * targetStride + y] += from[y * sourceStride + x];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquare(float* from, nint fromStride, float* to, nint toStride)
    {
        Vector128<float> a = Vector128.Load(from), b = Vector128.Load(from + fromStride), c = Vector128.Load(from + 2 * fromStride), d = Vector128.Load(from + 3 * fromStride);
        (a, b, c, d) = (Sse.UnpackLow(a, c), Sse.UnpackLow(b, d), Sse.UnpackHigh(a, c), Sse.UnpackHigh(b, d));
        (Vector128.Load(to) + Sse.UnpackLow(a, b)).Store(to);
        (Vector128.Load(to + toStride) + Sse.UnpackHigh(a, b)).Store(to + toStride);
        (Vector128.Load(to + 2 * toStride) + Sse.UnpackLow(c, d)).Store(to + 2 * toStride);
        (Vector128.Load(to + 3 * toStride) + Sse.UnpackHigh(c, d)).Store(to + 3 * toStride);
    }
}

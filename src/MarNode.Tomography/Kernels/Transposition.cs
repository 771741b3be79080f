using System.Runtime.CompilerServices;

namespace MarNode.Tomography.Kernels;

internal static class Transposition
{
    private const int Tile = 8;

    /// <summary>target[x, y] += source[y, x] over the source's width and height, in tiles that stay in the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<float> source, int sourceStride, int width, int height, Span<float> target, int targetStride)
    {
        for (var top = 0; top < height; top += Tile)
        {
            var rows = Math.Min(Tile, height - top);
            for (var x = 0; x < width; x++)
            {
                var to = target.Slice(x * targetStride + top, rows);
                for (int y = 0, from = top * sourceStride + x; y < to.Length; y++, from += sourceStride)
                {
                    to[y] += source[from];
                }
            }
        }
    }
}

using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ParallelBeam;

/// <summary>Moves between an image and one with a quarter of its pixels a side, by cubic B-splines. Each direction is the other's transpose.</summary>
internal sealed class Pyramid(ImageGrid fine)
{
    public const int Factor = 4;

    /// <summary>Wide enough for every fine pixel to have its four coarse neighbours.</summary>
    public ImageGrid Coarse { get; } = new(CoarseSize(fine.Width), CoarseSize(fine.Height), Factor * fine.PixelMm);

    /// <summary>The weights of the four samples around a position, the first of them one before the position's floor.</summary>
    public static (int First, float[] Weights) Spline(double position)
    {
        var (first, t) = ((int)Math.Floor(position) - 1, (float)(position - Math.Floor(position)));
        var u = 1 - t;
        return (first, [u * u * u / 6, (4 - 6 * t * t + 3 * t * t * t) / 6, (4 - 6 * u * u + 3 * u * u * u) / 6, t * t * t / 6]);
    }

    private (int First, float[] Weights)[] Columns { get; } = Splines(fine.Width);

    private (int First, float[] Weights)[] Rows { get; } = Splines(fine.Height);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddEnlarged(Image coarse, Image image)
    {
        using var wide = new Scratch(Coarse.Height * fine.Width);
        for (var y = 0; y < Coarse.Height; y++)
        {
            var from = coarse.Row(y);
            var to = wide.Span.Slice(y * fine.Width, fine.Width);
            for (var x = 0; x < to.Length; x++)
            {
                var (first, w) = Columns[x];
                to[x] = w[3] * from[first + 3] + w[2] * from[first + 2] + w[1] * from[first + 1] + w[0] * from[first];
            }
        }

        for (var y = 0; y < fine.Height; y++)
        {
            for (var k = 0; k < 4; k++)
            {
                TensorPrimitives.MultiplyAddEstimate(wide.Span.Slice((Rows[y].First + k) * fine.Width, fine.Width), Rows[y].Weights[k], image.Row(y), image.Row(y));
            }
        }
    }

    /// <summary>Each coarse pixel gets the sum, not the mean, of the fine pixels that it covers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(Image image, Image coarse)
    {
        using var wide = new Scratch(Coarse.Height * fine.Width);
        for (var y = 0; y < fine.Height; y++)
        {
            for (var k = 0; k < 4; k++)
            {
                var row = wide.Span.Slice((Rows[y].First + k) * fine.Width, fine.Width);
                TensorPrimitives.MultiplyAddEstimate(image.Row(y), Rows[y].Weights[k], row, row);
            }
        }

        Array.Clear(coarse.Pixels);
        for (var x = 0; x < fine.Width; x++)
        {
            var (first, w) = Columns[x];
            for (var y = 0; y < Coarse.Height; y++)
            {
                var to = coarse.Pixels.AsSpan(y * Coarse.Width + first, 4);
                var value = wide.Span[y * fine.Width + x];
                (to[0], to[1], to[2], to[3]) = (to[0] + w[0] * value, to[1] + w[1] * value, to[2] + w[2] * value, to[3] + w[3] * value);
            }
        }
    }

    private static int CoarseSize(int size) => size / Factor + 6;

    private static (int First, float[] Weights)[] Splines(int size) =>
        [.. Enumerable.Range(0, size).Select(i => Spline((i - (size - 1) / 2.0) / Factor + (CoarseSize(size) - 1) / 2.0))];
}

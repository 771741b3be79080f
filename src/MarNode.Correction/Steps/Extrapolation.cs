using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Extrapolation
{
    private const int SmoothingPasses = 3;

    /// <summary>
    /// Fills pixels in place, ring after ring from their known neighbours, so that an edge carries on across a thin gap.
    /// Pixels that no known one reaches stay as they are.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Extrapolate(this Span<float> pixels, Mask unknown)
    {
        const double diagonal = 1.5;
        var missing = unknown.Clone();
        var ring = unknown.And(unknown.Invert().Dilate(diagonal)).Indices();
        var unreached = unknown.Clone();
        ring.ForEach(index => unreached[index] = false);
        List<int> filled = [];
        while (ring.Count > 0)
        {
            foreach (var index in ring)
            {
                pixels[index] = MeanOfKnown(pixels, missing, index);
            }

            ring.ForEach(index => missing[index] = false);
            filled.AddRange(ring);
            ring = TakeNeighbours(ring, unreached);
        }

        for (var pass = 0; pass < SmoothingPasses; pass++)
        {
            foreach (var index in filled)
            {
                pixels[index] = MeanOfKnown(pixels, missing, index);
            }
        }
    }

    /// <summary>Removes the pixels that touch a ring from a mask, and returns them row by row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<int> TakeNeighbours(List<int> ring, Mask from)
    {
        List<int> taken = [];
        foreach (var index in ring)
        {
            var (row, column) = Math.DivRem(index, from.Width);
            for (var y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, from.Height - 1); y++)
            {
                for (var x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, from.Width - 1); x++)
                {
                    if (from[x, y])
                    {
                        from[y * from.Width + x] = false;
                        taken.Add(y * from.Width + x);
                    }
                }
            }
        }

        taken.Sort();
        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float MeanOfKnown(ReadOnlySpan<float> pixels, Mask missing, int index)
    {
        var (row, column) = Math.DivRem(index, missing.Width);
        var (sum, count) = (0f, 0);
        for (var y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, missing.Height - 1); y++)
        {
            for (var x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, missing.Width - 1); x++)
            {
                if (!missing[x, y])
                {
                    (sum, count) = (sum + pixels[y * missing.Width + x], count + 1);
                }
            }
        }

        return sum / count;
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
        var (missing, waiting) = (unknown.Clone(), unknown.Indices());
        List<int> filled = new(waiting.Count);
        while (true)
        {
            var (ring, left) = (filled.Count, 0);
            for (var k = 0; k < waiting.Count; k++)
            {
                if (MeanOfKnown(pixels, missing, waiting[k]) is { } mean)
                {
                    pixels[waiting[k]] = mean;
                    filled.Add(waiting[k]);
                }
                else
                {
                    waiting[left++] = waiting[k];
                }
            }

            if (filled.Count == ring)
            {
                break;
            }

            CollectionsMarshal.SetCount(waiting, left);
            foreach (var index in CollectionsMarshal.AsSpan(filled)[ring..])
            {
                missing[index] = false;
            }
        }

        for (var pass = 0; pass < SmoothingPasses; pass++)
        {
            foreach (var index in filled)
            {
                pixels[index] = MeanOfKnown(pixels, missing, index)!.Value;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float? MeanOfKnown(ReadOnlySpan<float> pixels, Mask missing, int index)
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

        return count > 0 ? sum / count : null;
    }
}

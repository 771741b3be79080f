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
    public static void Extrapolate(this Image image, Mask unknown)
    {
        var missing = (bool[])unknown.Values.Clone();
        var waiting = unknown.Indices();
        List<int> filled = [];
        List<(int Index, float Value)> ring = [];
        do
        {
            ring.Clear();
            waiting.RemoveAll(index =>
            {
                var mean = MeanOfKnown(image, missing, index);
                if (mean is { } value)
                {
                    ring.Add((index, value));
                }

                return mean is not null;
            });
            foreach (var (index, value) in ring)
            {
                (image.Pixels[index], missing[index]) = (value, false);
                filled.Add(index);
            }
        }
        while (ring.Count > 0);

        for (var pass = 0; pass < SmoothingPasses; pass++)
        {
            foreach (var index in filled)
            {
                image.Pixels[index] = MeanOfKnown(image, missing, index)!.Value;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float? MeanOfKnown(Image image, bool[] missing, int index)
    {
        var (row, column) = Math.DivRem(index, image.Width);
        var (sum, count) = (0f, 0);
        for (var y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, image.Height - 1); y++)
        {
            for (var x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, image.Width - 1); x++)
            {
                if (!missing[y * image.Width + x])
                {
                    (sum, count) = (sum + image[x, y], count + 1);
                }
            }
        }

        return count > 0 ? sum / count : null;
    }
}

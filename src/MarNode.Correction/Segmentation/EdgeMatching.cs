using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// Interpolates each ray of a trace between the two rays on its edges that match best, by nearness and by value, so that
/// structures which cross the trace at a slant carry on through it.
/// </summary>
internal static class EdgeMatching
{
    /// <summary>The slants that are tried, in views per channel.</summary>
    private static readonly float[] Slants = [0, -0.25f, 0.25f, -0.5f, 0.5f, -1, 1];

    /// <summary>The difference in value that costs as much as the way straight across: 30 mm of water.</summary>
    private const float MatchScale = 30 * Attenuation.Water;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Sinogram Replace(Sinogram sinogram, Mask trace)
    {
        var repaired = Inpaint.Linear(sinogram, trace);
        for (var view = 0; view < sinogram.Views; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                for (var channel = start; channel < end; channel++)
                {
                    var (sum, total) = (0f, 0f);
                    foreach (var slant in Slants)
                    {
                        if (Edge(sinogram, trace, view, channel, -1, slant) is var (left, before) && Edge(sinogram, trace, view, channel, 1, slant) is var (right, after))
                        {
                            var length = (before + after) * MathF.Sqrt(1 + slant * slant) / (end - start + 1);
                            var cost = length * length + MathF.Pow((right - left) / MatchScale, 2);
                            var weight = 1 / (cost * cost * cost);
                            (sum, total) = (sum + weight * float.Lerp(left, right, (float)before / (before + after)), total + weight);
                        }
                    }

                    repaired[view, channel] = total > 0 ? sum / total : repaired[view, channel];
                }
            }
        }

        return repaired;
    }

    /// <summary>The first ray outside the trace along a line, and how many channels away it is. Null if the sinogram ends first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float Value, int Channels)? Edge(Sinogram sinogram, Mask trace, int view, int channel, int direction, float slant)
    {
        for (var steps = 1; ; steps++)
        {
            var (x, y) = (channel + direction * steps, view + (int)MathF.Round(direction * steps * slant));
            if (x < 0 || x >= trace.Width || y < 0 || y >= trace.Height)
            {
                return null;
            }

            if (!trace[x, y])
            {
                return (sinogram[y, x], steps);
            }
        }
    }
}

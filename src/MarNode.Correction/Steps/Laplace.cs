using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Harmonic interpolation: every unknown value becomes the mean of its four neighbours.</summary>
internal static class Laplace
{
    private const int MostSweeps = 600;
    private const float Tolerance = 2e-4f;

    /// <summary>Solves in place by red-black over-relaxation, from linear interpolation along the rows. Nothing flows across the border.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(float[] values, Mask unknown)
    {
        var (width, height) = (unknown.Width, unknown.Height);
        var runs = Enumerable.Range(0, height).SelectMany(y => unknown.Runs(y).Select(run => (Y: y, run.Start, run.End))).ToArray();
        if (runs.Length == 0)
        {
            return;
        }

        foreach (var (y, start, end) in runs)
        {
            Inpaint.Bridge(values.AsSpan(y * width, width), start, end);
        }

        // The best factor for a strip as wide as the widest run.
        var relaxation = (float)(2 / (1 + Math.Sin(Math.PI / (runs.Max(run => run.End - run.Start) + 2))));
        var firstStep = 0f;
        for (var sweep = 0; sweep < MostSweeps; sweep++)
        {
            var largestStep = 0f;
            for (var colour = 0; colour < 2; colour++)
            {
                foreach (var (y, start, end) in runs)
                {
                    var (above, below) = (y > 0 ? -width : 0, y < height - 1 ? width : 0);
                    for (var x = start + ((start + y + colour) & 1); x < end; x += 2)
                    {
                        var i = y * width + x;
                        var step = (values[x > 0 ? i - 1 : i] + values[x < width - 1 ? i + 1 : i] + values[i + above] + values[i + below]) / 4 - values[i];
                        values[i] += relaxation * step;
                        largestStep = float.MaxNative(largestStep, Math.Abs(step));
                    }
                }
            }

            firstStep = Math.Max(firstStep, largestStep);
            if (largestStep <= Tolerance * firstStep)
            {
                return;
            }
        }
    }
}

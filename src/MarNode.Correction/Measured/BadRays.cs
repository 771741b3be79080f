using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Rays that hold no measurement: NaN, zero counts (an infinite line integral), impossible values and dropouts.</summary>
internal static class BadRays
{
    private const float Lowest = -3;
    private const float Highest = 150;
    private const double MostInvalid = 0.05;
    private const double MostStarved = 0.25;

    /// <summary>An exact zero between neighbours above this, over a few channels at most, is a dropout and not air.</summary>
    private const float DropoutNeighbour = 1;
    private const int DropoutChannels = 3;

    /// <summary>Such rays in the rows of one view, and those of them that counted nothing.</summary>
    public static (Mask Starved, Mask Bad) Find(Sinogram rows)
    {
        Mask Within(float low, float high) => Mask.Within(rows.Values, rows.Channels, low, high);

        // Rows above and below an object may be blank; one between two others is dead.
        bool IsDead(int row) =>
            row > 0 && row < rows.Views - 1 && HasMatter(rows.View(row - 1)) && HasMatter(rows.View(row + 1));

        var bad = Within(Lowest, Highest).Invert();
        foreach (var run in Within(0, 0).Runs())
        {
            var isHole = run.Start > 0 && run.End < rows.Channels && run.Length <= DropoutChannels
                && Math.Min(rows[run.Y, run.Start - 1], rows[run.Y, run.End]) > DropoutNeighbour;
            if (isHole || (run.Length == rows.Channels && IsDead(run.Y)))
            {
                bad.Add(run);
            }
        }

        return (bad.IsEmpty ? bad : Within(float.PositiveInfinity, float.PositiveInfinity), bad);
    }

    /// <summary>Whether a blank line beside these values would be too sudden to be air.</summary>
    public static bool HasMatter(ReadOnlySpan<float> values) => TensorPrimitives.MaxNumber(values) > DropoutNeighbour;

    /// <returns>A warning, unless all rays are good.</returns>
    /// <exception cref="ProjectionDataException">Too many are not.</exception>
    public static string? Judge(long zeros, long invalid, double rays)
    {
        if (invalid > MostInvalid * rays)
        {
            throw new ProjectionDataException(
                $"{100 * invalid / rays:F0}% of the rays are NaN, blank or outside {Lowest} to {Highest}, and up to {100 * MostInvalid}% can be interpolated.\nGive little-endian float32 line integrals, -ln(counts / blank counts).");
        }

        if (zeros > MostStarved * rays)
        {
            throw new ProjectionDataException($"{100 * zeros / rays:F0}% of the rays counted nothing (their line integral is infinite), and up to {100 * MostStarved}% can be interpolated.");
        }

        string?[] findings = [invalid > 0 ? $"{invalid} rays that are NaN, blank or out of range" : null, zeros > 0 ? $"{zeros} rays with zero counts" : null];
        return zeros + invalid == 0 ? null : $"Interpolated {string.Join(" and ", findings.OfType<string>())}.";
    }

    /// <summary>Replaces rays from their view, or from the neighbouring views where a whole view is lost.</summary>
    public static void Interpolate(Sinogram sinogram, Mask bad)
    {
        var lost = new Mask(sinogram.Views, 1);
        for (var view = 0; view < sinogram.Views; view++)
        {
            foreach (var (start, end) in bad.Runs(view))
            {
                Inpaint.Bridge(sinogram.View(view), start, end);
                lost[view, 0] = end - start == sinogram.Channels;
            }
        }

        for (var channel = 0; channel < sinogram.Channels && !lost.IsEmpty; channel++)
        {
            var column = Enumerable.Range(0, sinogram.Views).Select(view => sinogram[view, channel]).ToArray();
            foreach (var (start, end) in lost.Runs(0))
            {
                Inpaint.Bridge(column, start, end);
                for (var view = start; view < end; view++)
                {
                    sinogram[view, channel] = column[view];
                }
            }
        }
    }
}

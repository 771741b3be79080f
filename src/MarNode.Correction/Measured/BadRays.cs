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

    /// <summary>Interpolates such rays in place.</summary>
    /// <returns>Which rays counted nothing, and a warning if any ray was replaced.</returns>
    /// <exception cref="ProjectionDataException">There are too many.</exception>
    public static (Mask Starved, string? Warning) Mend(Sinogram sinogram)
    {
        var (starved, bad) = (sinogram.Where(float.IsPositiveInfinity), sinogram.Where(value => value is not (>= Lowest and <= Highest)));
        MarkDropouts(sinogram, bad);
        var (zeros, invalid, rays) = (starved.Count, bad.Count - starved.Count, (double)sinogram.Values.Length);
        if (invalid > MostInvalid * rays)
        {
            throw new ProjectionDataException(
                $"{100 * invalid / rays:F0}% of the rays are NaN, blank or outside {Lowest} to {Highest}, and up to {100 * MostInvalid}% can be interpolated.\nGive little-endian float32 line integrals, -ln(counts / blank counts).");
        }

        if (zeros > MostStarved * rays)
        {
            throw new ProjectionDataException($"{100 * zeros / rays:F0}% of the rays counted nothing (their line integral is infinite), and up to {100 * MostStarved}% can be interpolated.");
        }

        Interpolate(sinogram, bad);
        string?[] findings = [invalid > 0 ? $"{invalid} rays that are NaN, blank or out of range" : null, zeros > 0 ? $"{zeros} rays with zero counts" : null];
        return (starved, zeros + invalid == 0 ? null : $"Interpolated {string.Join(" and ", findings.OfType<string>())}.");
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

    private static void MarkDropouts(Sinogram sinogram, Mask bad)
    {
        var zero = sinogram.Where(value => value == 0);
        var hasObject = zero.Count < sinogram.Values.Length;
        for (var view = 0; view < sinogram.Views && hasObject; view++)
        {
            foreach (var (start, end) in zero.Runs(view))
            {
                var isHole = start > 0 && end < sinogram.Channels && end - start <= DropoutChannels && Math.Min(sinogram[view, start - 1], sinogram[view, end]) > DropoutNeighbour;
                for (var channel = start; channel < end; channel++)
                {
                    bad[channel, view] = isHole || end - start == sinogram.Channels;
                }
            }
        }
    }
}

using System.Numerics.Tensors;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Segmentation;

/// <summary>The Hough transform over the curves that points draw through the views of a scan.</summary>
internal static class SinusoidHough
{
    private const int MostVoters = 120;

    /// <summary>A point is on a peak if it has this share of the most votes within the reach.</summary>
    private const double Plateau = 0.8;
    private const double PeakReachMm = 3;

    /// <summary>
    /// For some pixels of a slice, the share of the views that see it in which it falls inside a region.
    /// </summary>
    public static Image Vote(RaySet region, ImageGrid plane, double zMm, Mask pixels)
    {
        var cone = region.Geometry;
        var coverage = new ConeCoverage(cone);
        var near = Enumerable.Range(0, cone.Views)
            .Where(view => coverage.HeightsSeen(view) is var seen && seen.LowestMm <= zMm && zMm <= seen.HighestMm)
            .ToArray();
        var indices = pixels.Indices();
        var (votes, voters) = (new int[indices.Count], new int[indices.Count]);
        for (var voter = 0; voter < near.Length; voter += near.Length / MostVoters + 1)
        {
            var inside = region.MaskOf(near[voter] * cone.Rows, cone.Rows);
            for (var i = 0; i < indices.Count; i++)
            {
                var (y, x) = Math.DivRem(indices[i], plane.Width);
                var cell = cone.CellOf(near[voter], plane.XMm(x), plane.YMm(y), zMm);
                var (channel, row) = ((int)Math.Round(cell.Channel), (int)Math.Round(cell.Row));
                if ((uint)channel < cone.Channels && (uint)row < cone.Rows)
                {
                    voters[i]++;
                    votes[i] += inside[channel, row] ? 1 : 0;
                }
            }
        }

        var shares = new Image(plane);
        for (var i = 0; i < indices.Count; i++)
        {
            shares.Pixels[indices[i]] = (float)votes[i] / Math.Max(voters[i], 1);
        }

        return shares;
    }

    /// <summary>The local maxima of the votes, which for anything wider than a point are plateaus.</summary>
    public static Mask Peaks(Image shares, double fewest)
    {
        var (highest, next, width) = (shares.Pixels.ToArray(), shares.Pixels.ToArray(), shares.Width);
        for (var round = 0; round < Math.Max(2, PeakReachMm / shares.PixelMm); round++)
        {
            foreach (var shift in new[] { 1, width })
            {
                TensorPrimitives.Max(highest.AsSpan(..^shift), highest.AsSpan(shift), next.AsSpan(..^shift));
                TensorPrimitives.Max(next.AsSpan(..^shift), next.AsSpan(shift), highest.AsSpan(shift));
            }
        }

        var peaks = new Mask(width, shares.Height);
        for (var i = 0; i < highest.Length; i++)
        {
            peaks[i] = shares.Pixels[i] >= Math.Max(fewest, Plateau * highest[i]);
        }

        return peaks;
    }
}

using MarNode.Tomography;

namespace MarNode.Validation.Scoring;

/// <summary>Something planted beside the metal that a radiologist would look for, within a circle. Its place counts from the image's centre.</summary>
internal sealed record Finding(string Kind, double XMm, double YMm, double RadiusMm)
{
    /// <summary>A finding with less than this share of its contrast counts as lost.</summary>
    public const double LostBelow = 0.5;

    /// <summary>Beyond the radius: how far blur spreads the finding, and the ring that gives the level around it.</summary>
    private const double BlurMm = 1, RingFromMm = 1.5, RingToMm = 3.5;

    /// <summary>The share of its contrast that is kept: the least-squares factor between the planted change and the change that is seen.</summary>
    /// <param name="planted">The truth with the finding, less the truth without it.</param>
    /// <param name="seen">The same difference between the two corrected scans.</param>
    /// <param name="implant">Pixels that do not count.</param>
    public double ContrastKept(Image planted, Image seen, Mask implant)
    {
        var level = seen.In(Between(planted.Grid, RadiusMm + RingFromMm, RadiusMm + RingToMm)).Median();
        var inside = Between(planted.Grid, -1, RadiusMm + BlurMm).Except(implant);
        var agreement = planted.In(inside).Zip(seen.In(inside), (wanted, got) => wanted * (got - level)).Sum();
        return agreement / planted.In(inside).Sum(wanted => wanted * wanted);
    }

    public Mask Inside(ImageGrid grid) => Between(grid, -1, RadiusMm);

    private Mask Between(ImageGrid grid, double innerMm, double outerMm)
    {
        var ring = new Mask(grid.Width, grid.Height);
        foreach (var y in Enumerable.Range(0, grid.Height).Where(y => Math.Abs(grid.YMm(y) - YMm) < outerMm))
        {
            for (var x = 0; x < grid.Width; x++)
            {
                var distanceMm = double.Hypot(grid.XMm(x) - XMm, grid.YMm(y) - YMm);
                ring[x, y] = distanceMm > innerMm && distanceMm < outerMm;
            }
        }

        return ring;
    }
}

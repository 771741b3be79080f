using System.Numerics;

namespace MarNode.Validation.Anatomy;

/// <summary>
/// A spinal canal that bone closes all round, as it does only through the pedicles, and the screws' ways past it.
/// </summary>
internal static class SpineFinder
{
    private const float CanalHu = 110, CortexHu = 190, MarrowHu = 65;
    private const float NarrowestCanalMm = 5, WidestCanalMm = 18;

    /// <summary>A cervical body is shallower, and takes other screws.</summary>
    private const float ShallowestBodyMm = 20, DeepestBodyMm = 34;

    /// <summary>In a smaller section, a ring of bone is in the neck or the skull.</summary>
    private const double SmallestTrunkCm2 = 250;

    private static readonly Vector2[] Rays = Section.Directions(24);
    private static readonly float[] DiametersMm = [6.5f, 5.5f, 4.5f];

    public static Site? Find(Section section) => section.AreaCm2 < SmallestTrunkCm2 ? null : section.Points
        .Where(at => Math.Abs(at.X - section.Centre.X) < 35 && at.Y > section.Centre.Y - 10)
        .Where(at => section[at] is > -60 and < CanalHu)
        .Select(at => CanalAround(section, at)).OfType<Vector2>()
        .DistinctBy(canal => Vector2.Round(canal / 2))
        .Select(canal => Screws(section, canal))
        .MaxBy(site => site?.Clarity);

    private static Vector2? CanalAround(Section section, Vector2 at)
    {
        List<Vector2> wall = [];
        foreach (var (tried, ray) in Rays.Index())
        {
            var reachMm = section.Reach(at, ray, WidestCanalMm, hu => hu > CortexHu);
            wall.AddRange(reachMm is { } mm ? [at + mm * ray] : []);

            // A vein leaves the body through the canal's front wall.
            if (reachMm < NarrowestCanalMm || tried - wall.Count >= 2)
            {
                return null;
            }
        }

        return (wall.Aggregate(Vector2.Min) + wall.Aggregate(Vector2.Max)) / 2;
    }

    private static Site? Screws(Section section, Vector2 canal)
    {
        var front = Enumerable.Range(-5, 11).Select(step => new Vector2(float.SinPi(step / 45f), -float.CosPi(step / 45f)))
            .MinBy(axis => Asymmetry(section, canal, axis));
        var left = new Vector2(-front.Y, front.X);
        var back = canal + (section.Reach(canal, front, WidestCanalMm, hu => hu > CanalHu + 30) ?? WidestCanalMm) * front;
        var depthMm = 3
            + (section.Reach(back + 3 * front, front, DeepestBodyMm - 3, hu => hu < MarrowHu - 15) ?? DeepestBodyMm - 3);
        if (depthMm < ShallowestBodyMm)
        {
            return null;
        }

        foreach (var diameterMm in DiametersMm)
        {
            var ways = new[] { -left, left }.Select(side =>
                Way(section, canal, side, back + 0.7f * depthMm * front + 6 * side, diameterMm)).ToArray();
            if (ways is [{ } one, { } other])
            {
                var clarity = diameterMm + Math.Min(one.LowestHu, other.LowestHu) / 1000;
                return new Site(SiteKind.Vertebra, [one.Entry, one.Tip, other.Entry, other.Tip], diameterMm, clarity);
            }
        }

        return null;
    }

    private static float Asymmetry(Section section, Vector2 canal, Vector2 front)
    {
        var left = new Vector2(-front.Y, front.X);
        float Bone(int along, int aside) => Math.Clamp(section[canal + 2 * along * front + 2 * aside * left], 50, 300);
        return Enumerable.Range(-12, 30)
            .Sum(along => Enumerable.Range(1, 14).Sum(aside => Math.Abs(Bone(along, aside) - Bone(along, -aside))));
    }

    /// <summary>The way through a pedicle that lies nearest to the canal and is wholly in bone.</summary>
    private static ScrewWay? Way(Section section, Vector2 canal, Vector2 side, Vector2 tip, float diameterMm)
    {
        var wallMm = section.Reach(canal, side, WidestCanalMm, hu => hu > CortexHu) ?? WidestCanalMm;
        foreach (var beyondMm in Enumerable.Range(1, 4))
        {
            var pedicle = canal + (wallMm + diameterMm / 2 + beyondMm) * side;
            var outward = Vector2.Normalize(pedicle - tip);
            var edge = diameterMm / 2 * new Vector2(-outward.Y, outward.X);
            var lowestHu = new[] { -edge, default, edge }.Min(offset => section.Along(pedicle + offset, tip + offset).Min());
            if (lowestHu > MarrowHu
                && section.Reach(pedicle, outward, furthestMm: 24, hu => hu < CanalHu) is >= 5 and var behindMm)
            {
                return new ScrewWay(pedicle + behindMm * outward, tip, lowestHu);
            }
        }

        return null;
    }

    private sealed record ScrewWay(Vector2 Entry, Vector2 Tip, float LowestHu);
}

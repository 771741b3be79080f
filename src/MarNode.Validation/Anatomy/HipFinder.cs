using System.Numerics;

namespace MarNode.Validation.Anatomy;

/// <summary>Two round bones in deep sockets. Shoulders lie further apart, and their sockets are shallow.</summary>
internal static class HipFinder
{
    private const int SmallestRadiusMm = 20, LargestRadiusMm = 29;
    private const float NearestMm = 135, FurthestMm = 225;
    private const float MarrowHu = 70, SocketHu = 300;

    /// <summary>An edge counts for no more than this, so that roundness matters and not density.</summary>
    private const float EdgeHu = 120;

    private const float LeastRoundness = 0.55f, LeastSocketShare = 0.55f;

    private static readonly Vector2[] Rays = Section.Directions(32);

    public static Site? Find(Section section) =>
        Find(section, side: -1) is { } right && Find(section, side: 1) is { } left
        && Vector2.Distance(right.At, left.At) is >= NearestMm and <= FurthestMm
        && Math.Abs(right.At.Y - left.At.Y) < 45 && Math.Abs(right.RadiusMm - left.RadiusMm) <= 4
            ? new Site(SiteKind.Hips, [right.At, left.At], (right.RadiusMm + left.RadiusMm) / 2f,
                right.Clarity + left.Clarity)
            : null;

    private static Head? Find(Section section, int side) => (
        from at in section.Points
        where side * (at.X - section.Centre.X) is > 50 and < 130 && section[at] > MarrowHu
        where section.Around(at, 7).Concat(section.Around(at, 14)).Count(hu => hu < MarrowHu) <= 4
        from radiusMm in Enumerable.Range(SmallestRadiusMm, LargestRadiusMm - SmallestRadiusMm + 1)
        let roundness = Roundness(section, at, radiusMm)
        where roundness > LeastRoundness
        let socketShare = SocketShare(section, at, radiusMm, side)
        where socketShare >= LeastSocketShare

        // Through its middle a head is widest, and its outer half lies free.
        let middleness = (socketShare - SocketShare(section, at, radiusMm, -side)) / 2 + radiusMm / 40f
        select new Head(at, radiusMm, roundness + middleness)).MaxBy(head => head.Clarity);

    /// <summary>How much of a circle has bone just inside it, and the joint's space or muscle just outside.</summary>
    private static float Roundness(Section section, Vector2 at, int radiusMm) => Rays.Average(ray =>
    {
        var inside = Math.Max(section[at + (radiusMm - 1) * ray], section[at + (radiusMm - 2.5f) * ray]);
        var outside = Math.Min(section[at + (radiusMm + 1) * ray], section[at + (radiusMm + 2.5f) * ray]);
        return inside < 1.5f * MarrowHu ? 0 : Math.Clamp((inside - outside) / EdgeHu, -1, 1);
    });

    /// <summary>How much of the head's inner half faces another bone.</summary>
    private static float SocketShare(Section section, Vector2 at, int radiusMm, int side) =>
        Rays.Where(ray => side * ray.X < 0).Average(ray =>
            section.Reach(at + (radiusMm + 2) * ray, ray, furthestMm: 8, hu => hu > SocketHu) is null ? 0f : 1f);

    private sealed record Head(Vector2 At, int RadiusMm, float Clarity);
}

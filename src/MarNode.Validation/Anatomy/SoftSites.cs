using System.Numerics;

namespace MarNode.Validation.Anatomy;

/// <summary>Sites in soft tissue, which are found from the bones beside them.</summary>
internal static class SoftSites
{
    /// <summary>Urine is darker than the organ, and contrast agent brighter.</summary>
    public static Site? InPelvis(Section section, Site? hips) => hips is not { Places: [var right, var left] } ? null : Near(
        section, SiteKind.PelvicOrgan, (right + left) / 2 + new Vector2(0, 20), reachMm: 16,
        hu => hu is > 25 and < 110, hips.Clarity);

    /// <summary>At the root of the neck there is no such depth in front of the spine.</summary>
    public static Site? AlongVessels(Section section, Site? vertebra) =>
        vertebra is { Places: [_, var right, _, var left] }
        && section.Points.Any(at => Vector2.Distance(at, (right + left) / 2 - new Vector2(0, 90)) < 2)
            ? Near(section, SiteKind.Vessels, (right + left) / 2 - new Vector2(0, 32), reachMm: 26,
                hu => hu is > -140 and < -25, vertebra.Clarity)
            : null;

    /// <summary>Each place that is far enough from those taken before it.</summary>
    public static Vector2[] Apart(IEnumerable<Vector2> places, float apartMm)
    {
        List<Vector2> taken = [];
        foreach (var place in places.Where(place => taken.TrueForAll(other => Vector2.Distance(place, other) >= apartMm)))
        {
            taken.Add(place);
        }

        return [.. taken];
    }

    private static Site? Near(
        Section section, SiteKind kind, Vector2 middle, float reachMm, Func<float, bool> suits, float clarity)
    {
        var suited = section.Points.Where(at => Vector2.Distance(at, middle) < reachMm && section.Around(at, 1.5f).All(suits))
            .Where(at => section.Around(at, 5).All(hu => hu is > -300 and < 300));
        return Apart(suited.OrderBy(at => Vector2.Distance(at, middle)), apartMm: 10) is { Length: >= 3 } places
            ? new Site(kind, places, SizeMm: 0, clarity)
            : null;
    }
}

using System.Numerics;

namespace MarNode.Validation.Anatomy;

/// <summary>
/// An arch of crowns in the front of a head. A crown is thicker than a jaw's cortex, and the arch is narrower than a
/// skull.
/// </summary>
internal static class TeethFinder
{
    private const float DentineHu = 950, EnamelHu = 1450, CrownMm = 2, ApartMm = 8;
    private const float AirwayHu = -500, HalfArchMm = 12;
    private const int FewestTeeth = 5;

    public static Site? Find(Section section)
    {
        if (section.AreaCm2 is < 80 or > 450)
        {
            return null;
        }

        // A lower leg has dense bones in its front too, but no airway.
        if (!section.Points.Any(at => Math.Abs(at.X - section.Centre.X) < 20 && section[at] < AirwayHu))
        {
            return null;
        }

        var dense = section.Points.Where(at => section[at] > DentineHu && section.Around(at, CrownMm).Min() > DentineHu)
            .ToArray();
        var arch = Array.FindAll(dense, at => at.Y < section.Centre.Y && Math.Abs(at.X - section.Centre.X) < 45);
        var teeth = SoftSites.Apart(
            arch.Where(at => section.Around(at, 1).Max() > EnamelHu)
                .OrderByDescending(at => section.Around(at, CrownMm).Min()), ApartMm);
        return teeth.Length >= FewestTeeth && arch.Length > 0.75 * dense.Length
            && teeth.Aggregate(Vector2.Max) - teeth.Aggregate(Vector2.Min) is { X: > 30, Y: > 12 }
            && teeth.Min(at => at.X) < section.Centre.X - HalfArchMm && teeth.Max(at => at.X) > section.Centre.X + HalfArchMm
            ? new Site(SiteKind.Teeth, teeth, SizeMm: 0, Clarity: teeth.Sum(at => section.Around(at, CrownMm).Max()))
            : null;
    }
}

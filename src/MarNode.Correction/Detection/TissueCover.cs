using MarNode.Tomography;
using MathNet.Numerics.Statistics;

namespace MarNode.Correction.Detection;

/// <summary>Tells metal in the body from metal on or beside it, by the tissue that lies between it and the outside.</summary>
internal static class TissueCover
{
    private const float TissueAboveHu = -300, LungAboveHu = -940;
    private const int Directions = 32;

    /// <summary>A stretch of lung at the border is at least this long. Over less, the glow of metal in air passes for it.</summary>
    private const double LungMm = 12;

    /// <summary>Flesh is level, to within so many HU in a millimetre. The glow around metal falls more steeply.</summary>
    private const double SteepestHuPerMm = 90;

    /// <summary>At the skin, values fall by so much more in this distance than just before. Glow flattens instead.</summary>
    private const double SkinMm = 1.5, SkinStepHu = 500;

    /// <summary>A streak's edge can pass for skin, so more directions must agree where that counts as cover.</summary>
    private const int DirectionsWithSkin = 24;

    /// <summary>Metal in tissue may lie just under the skin.</summary>
    private static readonly Demand InTissue = new(CoverMm: 3, Directions: 21);

    /// <summary>Metal in a lung or an airway has a wall of flesh all around. A head holder's shell is thinner than that.</summary>
    private static readonly Demand InAir = new(CoverMm: 9, Directions: 26);

    /// <param name="slice">The slice.</param>
    /// <param name="patch">One patch of its metal.</param>
    /// <param name="kind">A solid patch casts dark streaks, so what looks like air beside it proves nothing.</param>
    /// <param name="blurred">All its metal, with the pixels that blur makes bright.</param>
    /// <param name="blurPixels">How far that blur reaches.</param>
    public static bool Surrounds(CtSlice slice, PixelRun[] patch, PatchKind kind, Mask blurred, int blurPixels)
    {
        var middle = patch[patch.Length / 2];
        var rays = Enumerable.Range(0, Directions)
            .Select(k => Ray(slice, blurred, (middle.Start + middle.End) / 2, middle.Y, Math.Tau * k / Directions))
            .ToArray();
        var touching = rays.Count(ray => ray.Take(blurPixels).All(hu => hu > TissueAboveHu));
        var demand = kind == PatchKind.Solid || 2 * touching > Directions ? InTissue : InAir;
        var covered = Array.ConvertAll(rays, ray => IsCovered(ray, slice.Hu.PixelMm, demand));

        // Streaks leave no level flesh around solid metal in a thin limb, but the skin is still a step.
        return Count(covered) >= demand.Directions
            || (kind == PatchKind.Solid
                && Count([.. rays.Select((ray, k) => covered[k] || CrossesSkin([.. ray], slice.Hu.PixelMm))]) >= DirectionsWithSkin);
    }

    /// <summary>A direction does not count alone, since a bright streak in the air can cover it.</summary>
    private static int Count(bool[] covered) =>
        Enumerable.Range(0, Directions).Count(k => covered[k] && (covered[(k + 1) % Directions] || covered[(k + Directions - 1) % Directions]));

    private static bool CrossesSkin(float[] ray, double pixelMm)
    {
        var step = Math.Max((int)Math.Round(SkinMm / pixelMm), 2);
        return ray.Zip(ray.Skip(step), ray.Skip(2 * step)).Any(hu =>
            hu is ( > TissueAboveHu, > TissueAboveHu, <= TissueAboveHu) && hu.Second - hu.Third - (hu.First - hu.Second) > SkinStepHu);
    }

    /// <summary>Where the field of view cuts the body, what is cut off counts as cover.</summary>
    private static bool IsCovered(IEnumerable<float> ray, double pixelMm, Demand demand)
    {
        var length = (int)Math.Ceiling(demand.CoverMm / pixelMm);
        List<float> flesh = [], beyond = [];
        foreach (var hu in ray)
        {
            (hu > TissueAboveHu ? flesh : beyond).Add(hu);
            (hu > TissueAboveHu ? beyond : flesh).Clear();
            if (flesh.Count >= length && flesh[^length] - hu <= SteepestHuPerMm * (length - 1) * pixelMm)
            {
                return true;
            }
        }

        return beyond.Count == 0 || (beyond.Count * pixelMm > LungMm && beyond.Median() > LungAboveHu);
    }

    /// <summary>The values from a point to the border or the padding, without those of the metal and its blur.</summary>
    private static IEnumerable<float> Ray(CtSlice slice, Mask blurred, int column, int row, double angle)
    {
        var (sin, cos) = Math.SinCos(angle);
        for (var step = 0; ; step++)
        {
            var (x, y) = ((int)Math.Round(column + step * cos), (int)Math.Round(row + step * sin));
            if (x < 0 || y < 0 || x >= slice.Hu.Width || y >= slice.Hu.Height || slice.Padding?[x, y] == true)
            {
                yield break;
            }

            if (!blurred[x, y])
            {
                yield return slice.Hu[x, y];
            }
        }
    }

    /// <summary>So much tissue, in one piece, must lie in so many of the directions.</summary>
    private sealed record Demand(double CoverMm, int Directions);
}

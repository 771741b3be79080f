using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// Loosening is read in the first millimetres around an implant. There the networks mostly guess: they fill a lucent
/// line, and darken intact bone. So that rim is taken from the hardening model, which cannot imitate anatomy, less the
/// streaks that the model leaves just outside it.
/// </summary>
internal static class MeasuredRim
{
    /// <summary>A lucent line of this width is the usual sign of a loose implant.</summary>
    private const double WidthMm = 2;

    private const double FadeSigmaMm = 0.4, StreakSigmaMm = 1.5;

    /// <summary>An implant counts as fixed in bone if that is this share of the tissue so far around its rim.</summary>
    private const double BonyShare = 0.01, BedMm = 4;

    private const float BoneHu = 250;

    /// <summary>Where the model leaves streaks of this height, it counts half.</summary>
    private const float DoubtedHu = 500;

    /// <summary>Beyond the contrast of bone, a difference is glare. A darker one is sooner the root of a streak.</summary>
    private const float MostBrighterHu = 1000, MostDarkerHu = 250;

    /// <summary>Changes the tissue in place.</summary>
    public static void Restore(Draft draft, Surroundings around, ReadOnlySpan<float> probability, Image tissue)
    {
        var slice = draft.Body;
        var rim = Rim(draft, around, probability.Above(slice.Grid.Width, 0.5f));
        var changed = rim.Dilate(FadeSigmaMm / slice.PixelMm).And(InBone(rim, tissue, slice.PixelMm));
        if (changed.IsEmpty)
        {
            return;
        }

        using var space = new Workspace();
        var outside = rim.Dilate(WidthMm / slice.PixelMm).Except(rim).Except(slice.Clipped).Except(slice.Padding);
        Span<float> shares = Smoothed(rim, _ => 1, FadeSigmaMm), counts = Smoothed(outside, _ => 1, StreakSigmaMm);
        var sums = Smoothed(outside, Difference, StreakSigmaMm);
        var squares = Smoothed(outside, i => Difference(i) * Difference(i), StreakSigmaMm);
        foreach (var i in changed.Except(slice.Clipped).Indices())
        {
            // A lucent line is soft tissue, and what is darker would read as gas.
            var mostDarker = Math.Clamp(tissue.Pixels[i] - Attenuation.Water, 0, MostDarkerHu);
            var count = counts[i] + 1e-4f;
            var change = Math.Clamp(Difference(i) - sums[i] / count, -mostDarker, MostBrighterHu);
            var trust = 1 / (1 + squares[i] / count / (DoubtedHu * DoubtedHu));
            tissue.Pixels[i] += shares[i] * trust * change;
        }

        float Difference(int i) => Attenuation.FromHu(draft.Input!.HardeningHu[i]) - tissue.Pixels[i];

        Span<float> Smoothed(Mask where, Func<int, float> value, double sigmaMm)
        {
            var values = space.Take(tissue.Pixels.Length);
            where.Indices().ForEach(i => values.Span[i] = value(i));
            GaussianFilter.Apply(values.Span, slice.Grid.Width, sigmaMm / slice.PixelMm, values.Span);
            return values.Span;
        }
    }

    /// <summary>The metal and what lies close to it, in the slice or in the next.</summary>
    private static Mask Rim(Draft draft, Surroundings around, Mask metal)
    {
        var rim = metal.Dilate(WidthMm / draft.Body.PixelMm);
        foreach (var (guess, distanceMm) in around.Neighbours.OfType<Neighbour>())
        {
            if (distanceMm < WidthMm && guess.Metal is not null)
            {
                var acrossMm = Math.Sqrt(WidthMm * WidthMm - distanceMm * distanceMm);
                rim = rim.Or(draft.Window.Cut(guess.Metal.AtLeast(0.5f)).Dilate(acrossMm / draft.Body.PixelMm));
            }
        }

        return rim;
    }

    /// <summary>The rims of the implants that are fixed in bone, with the tissue around them.</summary>
    private static Mask InBone(Mask rim, Image tissue, double pixelMm)
    {
        var beds = rim.Dilate(BedMm / pixelMm);
        var (around, bone) = (beds.Except(rim), tissue.AtLeast(Attenuation.FromHu(BoneHu)).Except(rim));
        var bony = new Mask(rim.Width, rim.Height);
        bony.Add([.. Components.Of(beds)
            .Where(runs => runs.Sum(bone.CountIn) > BonyShare * runs.Sum(around.CountIn))
            .SelectMany(runs => runs)]);
        return bony;
    }
}

using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>Puts the scan's metal back into the network's tissue. Erased metal is a worse fault than some glare left on it.</summary>
internal static class MetalInsertion
{
    /// <summary>A pixel keeps its value if it is metal with at least this probability.</summary>
    public const float KeptFrom = 0.15f;

    /// <summary>No glare is this thick, so whatever lies deeper in a saturated area stays.</summary>
    private const double ThickestGlareMm = 7;

    /// <summary>A bright streak can pass for metal only among other streaks of about this height.</summary>
    private const float StrongStreakHu = 400;

    /// <summary>Changes the tissue in place, and returns the pixels that have the scan's values.</summary>
    public static Mask Apply(MaskedSlice slice, ReadOnlySpan<float> probability, Image tissue)
    {
        var bright = slice.Metal.Or(slice.Fringes);
        var outlined = probability.Above(slice.Grid.Width, KeptFrom);
        var thick = bright.Erode(ThickestGlareMm / slice.PixelMm);
        var certain = thick.Or(Unexplained(slice, bright, outlined, tissue)).Or(MetalEdge.Slits(slice, outlined));
        var metal = outlined.Or(certain);
        MetalEdge.FillGaps(slice, metal, tissue);

        using var space = new Workspace();
        var shares = space.Take(tissue.Pixels.Length).Span;
        probability.CopyTo(shares);
        certain.Paint(shares, 1);
        MetalEdge.Blend(slice, metal, shares, tissue);
        var kept = metal.And(bright);
        tissue.CopyFrom(slice.Image, kept);
        return kept;
    }

    /// <summary>The patches in which the network sees no metal, although no streak nearby is strong enough to have made them.</summary>
    private static Mask Unexplained(MaskedSlice slice, Mask bright, Mask outlined, Image tissue)
    {
        var unexplained = new Mask(bright.Width, bright.Height);
        foreach (var runs in Components.Of(bright).Where(runs => runs.Sum(outlined.CountIn) == 0))
        {
            var patch = new Mask(bright.Width, bright.Height);
            patch.Add(runs);
            var around = patch.Dilate(slice.RimPixels + 3).Except(patch.Dilate(slice.RimPixels)).Except(slice.Padding).Indices();
            if (around.Sum(i => Math.Abs(slice.Image.Pixels[i] - tissue.Pixels[i])) <= StrongStreakHu * around.Count)
            {
                unexplained.Add(runs);
            }
        }

        return unexplained;
    }
}

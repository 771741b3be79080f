using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// Beside very dense metal, bright streaks reach the metal threshold themselves. Erased metal is the worse fault, so a pixel is given
/// up as such blooming only if the streaks explain it and it is the fringe of a dark band or the outermost layer of a thick object.
/// </summary>
internal static class Blooming
{
    /// <summary>Streaks are measured some pixels from the metal, and grow toward it by up to this factor.</summary>
    private const float LargestExcess = 3.2f;

    /// <summary>A fringe goes only if the solver found a streak this bright on it.</summary>
    private const float FringeHu = 500;

    /// <summary>Between these heights of the glare on it, an outline moves in by up to <see cref="PeelMm"/>.</summary>
    private const float PeelFromHu = 1400, PeelFullyHu = 1900;

    /// <summary>The layer is at most this thick, and at most this share of the object's depth there.</summary>
    private const double PeelMm = 1.8, PeelShare = 0.35;

    /// <param name="slice">The slice.</param>
    /// <param name="streaks">The estimated streaks.</param>
    /// <param name="around">The same, with those in the metal and its rim carried in from outside.</param>
    /// <param name="severity">The height of the strongest streak beside each pixel of metal.</param>
    public static Mask Find(MaskedSlice slice, ReadOnlySpan<float> streaks, ReadOnlySpan<float> around, ReadOnlySpan<float> severity)
    {
        var blooming = new Mask(slice.Grid.Width, slice.Grid.Height);
        foreach (var i in slice.Fringes.Except(slice.Metal.Dilate(1)).Indices())
        {
            blooming[i] = IsExplained(slice, severity, i) && streaks[i] > FringeHu;
        }

        var glared = slice.Metal.And(around.Above(slice.Grid.Width, PeelFromHu));
        if (glared.IsEmpty)
        {
            return blooming;
        }

        using var space = new Workspace();
        Span<float> ownDepth = space.Take(around.Length).Span, deepest = space.Take(around.Length).Span;
        new DistanceTransform(slice.Metal, 32).CopyTo(ownDepth);
        LocalMaximum.Of(ownDepth, glared, PeelMm / PeelShare / slice.PixelMm, deepest);
        var depth = new DistanceTransform(slice.Metal.Or(slice.Metal.Holes()), 32);
        foreach (var i in glared.Indices())
        {
            var share = Math.Min((around[i] - PeelFromHu) / (PeelFullyHu - PeelFromHu), 1);
            blooming[i] = IsExplained(slice, severity, i) && depth[i] <= share * Math.Min(PeelMm / slice.PixelMm, PeelShare * deepest[i]);
        }

        return blooming;
    }

    private static bool IsExplained(MaskedSlice slice, ReadOnlySpan<float> severity, int i) => Attenuation.ToHu(slice.Image.Pixels[i]) < LargestExcess * severity[i];
}

using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The last step of the <see cref="WeightFreeMethod"/>. Subtracting a streak restores only a pixel that held anatomy plus that streak.
/// Clipped pixels, the metal's rim and its blooming are inpainted from their neighbours instead.
/// </summary>
internal sealed class UnreadablePixels
{
    /// <summary>A clipped pixel that no streak this dark crosses is simply air.</summary>
    private const float BuriedBelowHu = -30;

    /// <summary>The depth of a clipped streak is inferred from its ends, and tends to be underrated.</summary>
    private const float BuriedSlack = 1.6f;

    /// <summary>Between these heights of the streaks beside it, the rim goes from being corrected to being inpainted.</summary>
    private const float RimKeptHu = 400, RimLostHu = 1000;

    /// <summary>At the edge of a band this strong, the streak changes by more between two pixels than any estimate can follow.</summary>
    private const float SteepHu = 1000;

    /// <summary>A dark area that reaches further from the metal is taken for lung or bowel.</summary>
    private const double DarkPocketMm = 10;

    private readonly MaskedSlice _slice;
    private readonly float[] _scan;
    private readonly Image _corrected;

    /// <summary>The streaks; the same, carried into the metal from outside; and the height of the strongest one nearby.</summary>
    private readonly Memory<float> _streaks, _around, _nearby;

    /// <summary>The corrected image with all unreadable pixels inpainted.</summary>
    private readonly Memory<float> _inpainted;

    private UnreadablePixels(MaskedSlice slice, Memory<float> streaks, Workspace space)
    {
        _slice = slice;
        _scan = slice.Image.Pixels;
        _corrected = new Image(slice.Grid);
        _streaks = streaks;
        _around = space.Take(_scan.Length);
        _nearby = space.Take(_scan.Length);
        _inpainted = space.Take(_scan.Length);
    }

    /// <summary>The slice less its streaks, and the pixels that stay metal.</summary>
    public static (Image Image, Mask Metal) Apply(MaskedSlice slice, Memory<float> streaks)
    {
        using var space = new Workspace();
        var pixels = new UnreadablePixels(slice, streaks, space);
        var steep = pixels.SubtractStreaks();
        pixels.InpaintClipped(steep);
        pixels.InpaintRim();
        var blooming = Blooming.Find(slice, streaks.Span, pixels._around.Span, pixels._nearby.Span);
        pixels._corrected.Pixels.AsSpan().CopyFrom(pixels._inpainted.Span, blooming);
        MetalEdge.FillGaps(slice, slice.Metal, pixels._corrected);
        pixels.FillDarkPockets();
        return (pixels._corrected, pixels.InsertMetal(blooming, space));
    }

    /// <summary>Returns the steep edges of strong bands, where that does not work.</summary>
    private Mask SubtractStreaks()
    {
        var (slice, width) = (_slice, _slice.Grid.Width);
        var around = _around.Span;
        _streaks.CopyTo(_around);
        around.Extrapolate(slice.Rimmed);
        TensorPrimitives.Subtract(_scan, around, _corrected.Pixels);
        _corrected.CopyFrom(slice.Image, slice.Clipped.Or(slice.Padding));

        // Most clipped pixels are air, far from any streak that matters here.
        var besideBands = slice.Clipped.Or(slice.Fringes).Dilate(slice.RimPixels).Except(slice.Padding);
        var nearStrong = Mask.Within(around, width, -RimKeptHu, RimKeptHu).Invert().Dilate(1.5 * (slice.RimPixels + 1));
        var inQuestion = besideBands.And(nearStrong).Or(slice.Rimmed).Or(slice.Fringes.Except(slice.Padding));
        LocalMaximum.Of(around, inQuestion, slice.RimPixels + 1, _nearby.Span);
        return besideBands.And(_nearby.Span.Above(width, SteepHu)).Except(slice.Metal.Or(slice.Fringes));
    }

    private void InpaintClipped(Mask steep)
    {
        var (slice, width) = (_slice, _slice.Grid.Width);
        var underStrongStreak = _nearby.Span.Above(width, RimKeptHu).Or(slice.Rimmed);
        var buried = slice.Clipped.And(_streaks.Span.Below(width, BuriedBelowHu).Or(underStrongStreak));
        var inpainted = _inpainted.Span;
        _corrected.Pixels.CopyTo(inpainted);
        inpainted.Extrapolate(buried.Or(steep).Or(slice.Rimmed).Or(slice.Fringes).Or(slice.Saturated));
        _corrected.Pixels.AsSpan().CopyFrom(inpainted, steep);
        foreach (var i in buried.Indices())
        {
            var highest = underStrongStreak[i] ? float.MaxValue : _scan[i] - BuriedSlack * _streaks.Span[i];
            _corrected.Pixels[i] = Math.Clamp(inpainted[i], _scan[i], highest);
        }
    }

    /// <summary>The rim never ends below both the scan and the tissue beside it: a dark rim would look like a loose implant.</summary>
    private void InpaintRim()
    {
        foreach (var i in _slice.Rimmed.Indices())
        {
            var tissue = _inpainted.Span[i];
            var lost = Math.Clamp((_nearby.Span[i] - RimKeptHu) / (RimLostHu - RimKeptHu), 0, 1);
            _corrected.Pixels[i] = Math.Max(float.Lerp(_corrected.Pixels[i], tissue, lost), Math.Min(tissue, _scan[i]));
        }
    }

    /// <summary>The root of a dark streak is deeper than the solver can follow. What is left of it would look like gas.</summary>
    private void FillDarkPockets()
    {
        var beyond = _slice.Metal.Dilate(Math.Min(DarkPocketMm / _slice.PixelMm, 48)).Invert();
        var darkAreas = Components.Of(_corrected.AtMost(TissueLevel.Fat - 30));
        var pockets = new Mask(beyond.Width, beyond.Height);
        pockets.Add(darkAreas.Where(runs => runs.All(run => beyond.CountIn(run) == 0)).SelectMany(runs => runs));
        foreach (var i in pockets.Indices())
        {
            // Real gas stays dark, unless the streak through it is about as deep as the gas.
            _corrected.Pixels[i] = Math.Min(_corrected.Pixels[i] + 2 * Math.Max(-_streaks.Span[i], 0), TissueLevel.Fat);
        }
    }

    private Mask InsertMetal(Mask blooming, Workspace space)
    {
        var metal = _slice.Metal.Or(_slice.Fringes).Except(blooming);
        metal = metal.Or(MetalEdge.Slits(_slice, metal).Except(blooming));
        var shares = space.Take(_scan.Length).Span;
        metal.Paint(shares, 1);
        MetalEdge.Blend(_slice, metal, shares, _corrected);

        // A crack of one pixel within metal is the metal's own shading.
        _corrected.CopyFrom(_slice.Image, metal.Dilate(1).Erode(1).Except(blooming).Or(metal));
        return metal;
    }
}

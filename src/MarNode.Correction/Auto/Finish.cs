using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>Takes the streaks out, and gives values to the pixels that were no evidence: clipped ones, the metal's rim, and flare.</summary>
internal static class Finish
{
    /// <summary>A clipped pixel that no streak this dark crosses is simply air.</summary>
    private const float BuriedBelowHu = -30;

    /// <summary>The depth of a clipped streak is inferred from its ends, and tends to be underrated.</summary>
    private const float BuriedSlack = 1.6f;

    /// <summary>Between these heights of the streaks beside it, the rim goes from being corrected to being replaced by its neighbours.</summary>
    private const float RimKeptHu = 400, RimLostHu = 1000;

    private const float SteepHu = 1000;

    private const double PocketMm = 5, DarkPocketMm = 10;

    public static (Image Image, Mask Metal) Apply(Scene scene, ReadOnlySpan<float> streaks)
    {
        var (source, width, corrected) = (scene.Image.Pixels, scene.Grid.Width, new Image(scene.Grid));
        using var space = new Workspace();
        Span<float> around = space.Take(source.Length).Span, nearby = space.Take(source.Length).Span, tissue = space.Take(source.Length).Span;
        streaks.CopyTo(around);
        around.Extrapolate(scene.Rimmed);
        TensorPrimitives.Subtract(source, around, corrected.Pixels);
        var besideBands = scene.Clipped.Or(scene.Fringes).Dilate(scene.RimPixels).Except(scene.Padding);
        // Most clipped pixels are air, far from any streak that matters here.
        var nearStrong = Mask.Within(around, width, -RimKeptHu, RimKeptHu).Invert().Dilate(1.5 * (scene.RimPixels + 1));
        LocalMaximum.Of(around, besideBands.And(nearStrong).Or(scene.Rimmed).Or(scene.Fringes.Except(scene.Padding)), scene.RimPixels + 1, nearby);
        // At the edge of a strong band the streak changes by more from one pixel to the next than any estimate can follow.
        var steep = besideBands.And(nearby.Above(width, SteepHu)).Except(scene.Metal.Or(scene.Fringes));
        var buried = scene.Clipped.And(streaks.Below(width, BuriedBelowHu).Or(nearby.Above(width, RimKeptHu)).Or(scene.Rimmed));
        corrected.CopyFrom(scene.Image, scene.Clipped.Or(scene.Padding));
        corrected.Pixels.CopyTo(tissue);
        tissue.Extrapolate(buried.Or(steep).Or(scene.Rimmed).Or(scene.Fringes).Or(scene.Saturated));
        corrected.Pixels.AsSpan().CopyFrom(tissue, steep);
        foreach (var i in buried.Indices())
        {
            var highest = scene.Rimmed[i] || nearby[i] > RimKeptHu ? float.MaxValue : source[i] - BuriedSlack * streaks[i];
            corrected.Pixels[i] = Math.Clamp(tissue[i], source[i], highest);
        }

        foreach (var i in scene.Rimmed.Indices())
        {
            var lost = Math.Clamp((nearby[i] - RimKeptHu) / (RimLostHu - RimKeptHu), 0, 1);
            // Never below both the source and the tissue beside it: a dark rim would look like a loose implant.
            corrected.Pixels[i] = Math.Max(float.Lerp(corrected.Pixels[i], tissue[i], lost), Math.Min(tissue[i], source[i]));
        }

        var flare = Flare.Find(scene, streaks, around, nearby);
        var metal = scene.Metal.Or(scene.Fringes).Except(flare);
        corrected.Pixels.AsSpan().CopyFrom(tissue, flare);
        KeepPocketsFilled(scene, corrected);
        FillDarkPockets(scene, streaks, corrected);
        metal = metal.Or(MetalEdge.Slits(scene, metal).Except(flare));
        var shares = space.Take(source.Length).Span;
        metal.Paint(shares, 1);
        MetalEdge.Blend(scene, metal, shares, corrected);
        // A crack of one pixel within metal is the metal's own shading.
        corrected.CopyFrom(scene.Image, metal.Dilate(1).Erode(1).Except(flare).Or(metal));
        return (corrected, metal);
    }

    /// <summary>The root of a dark streak is deeper than the solver can follow. What is left of it would look like gas.</summary>
    private static void FillDarkPockets(Scene scene, ReadOnlySpan<float> streaks, Image corrected)
    {
        var beyond = scene.Metal.Dilate(Math.Min(DarkPocketMm / scene.PixelMm, 48)).Invert();
        var pockets = Components.Of(corrected.AtMost(TissueLevel.Fat - 30)).Where(runs => runs.All(run => beyond.CountIn(run) == 0));
        foreach (var (y, start, end) in pockets.SelectMany(runs => runs))
        {
            for (var i = y * corrected.Width + start; i < y * corrected.Width + end; i++)
            {
                // Real gas stays dark, unless the streak through it is as deep as the gas.
                corrected.Pixels[i] = Math.Min(corrected.Pixels[i] + 2 * Math.Max(-streaks[i], 0), TissueLevel.Fat);
            }
        }
    }

    /// <summary>Between close parts of an implant little evidence is left, and too dark a guess there would look like gas.</summary>
    private static void KeepPocketsFilled(Scene scene, Image corrected)
    {
        var radius = Math.Min(PocketMm / scene.PixelMm, 32);
        foreach (var i in scene.Metal.Dilate(radius).Erode(radius).Indices())
        {
            corrected.Pixels[i] = Math.Max(corrected.Pixels[i], Math.Min(scene.Image.Pixels[i], TissueLevel.Fat));
        }
    }
}

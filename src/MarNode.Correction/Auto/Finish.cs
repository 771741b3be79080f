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

    private const double PocketMm = 5;

    public static (Image Image, Mask Metal) Apply(Scene scene, Image streaks)
    {
        var source = scene.Image.Pixels;
        var around = streaks.Clone();
        around.Extrapolate(scene.Rimmed);
        var corrected = scene.Image - around;
        var besideBands = scene.Clipped.Or(scene.Fringes).Dilate(scene.RimPixels).Except(scene.Padding);
        var nearby = LocalMaximum.Of(around.Map(Math.Abs), besideBands.Or(scene.Rimmed), scene.RimPixels + 1);
        // At the edge of a strong band the streak changes by more from one pixel to the next than any estimate can follow.
        var steep = besideBands.And(nearby.Where(value => value > SteepHu)).Except(scene.Metal.Or(scene.Fringes));
        var buried = scene.Clipped.And(streaks.Where(value => value < BuriedBelowHu).Or(nearby.Where(value => value > RimKeptHu)).Or(scene.Rimmed));
        corrected.CopyFrom(scene.Image, scene.Clipped.Or(scene.Padding));
        var tissue = corrected.Clone();
        tissue.Extrapolate(buried.Or(steep).Or(scene.Rimmed).Or(scene.Fringes).Or(scene.Saturated));
        corrected.CopyFrom(tissue, steep);
        foreach (var i in buried.Indices())
        {
            var highest = scene.Rimmed.Values[i] || nearby.Pixels[i] > RimKeptHu ? float.MaxValue : source[i] - BuriedSlack * streaks.Pixels[i];
            corrected.Pixels[i] = Math.Clamp(tissue.Pixels[i], source[i], highest);
        }

        foreach (var i in scene.Rimmed.Indices())
        {
            var lost = Math.Clamp((nearby.Pixels[i] - RimKeptHu) / (RimLostHu - RimKeptHu), 0, 1);
            // Never below both the source and the tissue beside it: a dark rim would look like a loose implant.
            corrected.Pixels[i] = Math.Max(float.Lerp(corrected.Pixels[i], tissue.Pixels[i], lost), Math.Min(tissue.Pixels[i], source[i]));
        }

        var flare = Flare.Find(scene, streaks, around, nearby);
        var metal = scene.Metal.Or(scene.Fringes).Except(flare);
        corrected.CopyFrom(tissue, flare);
        KeepPocketsFilled(scene, corrected);
        // A crack of one pixel within metal is the metal's own shading.
        corrected.CopyFrom(scene.Image, metal.Dilate(1).Erode(1).Except(flare).Or(metal));
        return (corrected, metal);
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

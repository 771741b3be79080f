using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The dark band between two very dense objects, such as fillings, has thin edges that are bright enough to pass for metal. Were
/// their rays put in doubt too, little of the slice would be left to trust.
/// </summary>
internal static class BandFringes
{
    /// <summary>A part is thick if it is this deep, or has this share of the depth of the slice's thickest metal.</summary>
    private const double ThickMm = 1.7, ThickShare = 0.6;

    /// <summary>A fringe runs this close to its band, and is longer than a marker.</summary>
    private const double BesideMm = 2.5, LongMm = 6;

    /// <summary>In HU + 1000: nearly as dark as air.</summary>
    private const float Dark = 200;

    /// <summary>The thin parts of the metal that run mostly beside something as dark as air. A marker in the lung does too, but is short and on its own.</summary>
    public static Mask Find(Image image, Mask metal)
    {
        var depth = new DistanceTransform(metal, 32);
        var thick = Math.Min(Math.Max(ThickMm / image.PixelMm, 2), ThickShare * depth.Greatest);
        var thin = metal.Except(depth.AtLeast(thick).Dilate(thick + 1));
        var fringes = new Mask(metal.Width, metal.Height);
        if (thin.IsEmpty)
        {
            return fringes;
        }

        var besideDark = image.Pixels.Below(image.Width, Dark).Dilate(Math.Clamp(BesideMm / image.PixelMm, 3, 32));
        var besideThick = metal.Except(thin).Dilate(1.5);
        foreach (var runs in Components.Of(thin))
        {
            int Within(Mask mask) => runs.Sum(mask.CountIn);
            var lengthMm = double.Hypot(runs.Max(run => run.End) - runs.Min(run => run.Start), runs[^1].Y - runs[0].Y + 1) * image.PixelMm;
            if (2 * Within(besideDark) > Within(thin) && (lengthMm > LongMm || Within(besideThick) > 0))
            {
                fringes.Add(runs);
            }
        }

        return fringes;
    }
}

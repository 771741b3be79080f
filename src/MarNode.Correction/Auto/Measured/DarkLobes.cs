using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// The tip of a small, dense object is too sharp for the image's pixels, so a correction made from the image leaves a
/// dark and a bright lobe beside it. An inpainted image has none, since it uses no ray through the metal.
/// </summary>
internal static class DarkLobes
{
    /// <summary>Above titanium. Beside lighter metal the image is trusted, so that a pocket of gas stays.</summary>
    private const float DenseHu = 9000;

    /// <summary>
    /// A lobe is darker than fat, in what the inpainted image shows to be tissue and this much brighter.
    /// </summary>
    private const float BelowFatHu = -150, TissueAboveHu = -300, DeeperByHu = 50;

    private const double ReachMm = 10;

    /// <summary>The bright lobe lies within this of the dark one.</summary>
    private const double PartnerMm = 4;

    private const double NoisePixels = 1;

    /// <summary>Replaces the lobes of <paramref name="corrected"/>, in place, from the inpainted image.</summary>
    public static void Mend(Image corrected, MetalSlice slice, Image inpainted)
    {
        var rimmed = slice.Metal.Dilate(MetalTrace.RimPixels);
        var beside = slice.Image.AtLeast(Attenuation.FromHu(DenseHu)).And(slice.Metal)
            .Dilate(ReachMm / corrected.PixelMm).Except(rimmed);
        var own = Smooth(corrected);
        var dark = own.AtMost(Attenuation.FromHu(BelowFatHu)).And(beside);
        if (dark.IsEmpty)
        {
            return;
        }

        var other = Smooth(inpainted);
        var lobes = dark.And(other.AtLeast(Attenuation.FromHu(TissueAboveHu))).And((other - own).AtLeast(DeeperByHu));
        corrected.CopyFrom(inpainted, lobes.Dilate(PartnerMm / corrected.PixelMm));

        Image Smooth(Image image) => Blur.Gaussian(TissuePrior.WithoutMetal(image, slice.Metal), NoisePixels);
    }
}

using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>A streak-free guess at the anatomy, whose projection guides the inpainting.</summary>
internal static class TissuePrior
{
    public const float DefaultAirBelowHu = -500;
    public const float DefaultBoneAboveHu = 300;

    private const double SmoothingPixels = 0.6;

    /// <summary>Air and soft tissue each become one value, bone keeps its own, and metal becomes soft tissue.</summary>
    public static Image Classify(Image rough, Mask metal, float airBelowHu = DefaultAirBelowHu, float boneAboveHu = DefaultBoneAboveHu)
    {
        var (air, bone) = (Attenuation.FromHu(airBelowHu), Attenuation.FromHu(boneAboveHu));
        var prior = Blur.Gaussian(rough, SmoothingPixels).Map(value => value < air ? Attenuation.Air : value < bone ? Attenuation.Water : value);
        prior.Fill(metal, Attenuation.Water);
        return Soften(prior);
    }

    /// <summary>Blurs the edges between classes about as a scanner would. A staircase of pixels would add streaks of its own.</summary>
    public static Image Soften(Image classes) => Blur.Gaussian(classes, SmoothingPixels);

    /// <summary>The image with its metal filled from the surrounding tissue. A corrected image keeps a ringing outline of the metal.</summary>
    public static Image WithoutMetal(Image rough, Mask metal)
    {
        var filled = rough.Clone();
        Laplace.Fill(filled.Pixels, metal.Dilate(MetalTrace.RimPixels));
        return filled;
    }
}

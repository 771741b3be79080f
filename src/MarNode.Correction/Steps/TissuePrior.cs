using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>A streak-free guess at the anatomy, whose projection guides the inpainting.</summary>
internal static class TissuePrior
{
    public const float DefaultAirBelowHu = -500;
    public const float DefaultBoneAboveHu = 300;

    private const double SmoothingPixels = 0.8;

    /// <summary>Air and soft tissue each become one value, bone keeps its own, and metal becomes soft tissue.</summary>
    public static Image Classify(Image rough, Mask metal, float airBelowHu = DefaultAirBelowHu, float boneAboveHu = DefaultBoneAboveHu)
    {
        var (air, bone) = (Attenuation.FromHu(airBelowHu), Attenuation.FromHu(boneAboveHu));
        var prior = Blur.Gaussian(rough, SmoothingPixels).Map(value => value < air ? Attenuation.Air : value < bone ? Attenuation.Water : value);
        prior.Fill(metal, Attenuation.Water);
        return prior;
    }
}

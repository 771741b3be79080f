using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>The scale that pipelines work in: HU + 1000, which is proportional to attenuation and so can be projected.</summary>
internal static class Attenuation
{
    public const float Air = 0;
    public const float Water = 1000;

    public static float FromHu(float hu) => hu + Water;

    public static float ToHu(float attenuation) => attenuation - Water;

    public static Image FromHu(Image hu) => Raised(hu, Water);

    public static Image ToHu(Image attenuation) => Raised(attenuation, -Water);

    /// <summary>A slice's pixels, with its padding as air.</summary>
    public static Image Of(CtSlice slice)
    {
        var image = FromHu(slice.Hu);
        if (slice.Padding is not null)
        {
            image.Fill(slice.Padding, Air);
        }

        return image;
    }

    private static Image Raised(Image image, float by)
    {
        var raised = GC.AllocateUninitializedArray<float>(image.Pixels.Length);
        TensorPrimitives.Add(image.Pixels, by, raised);
        return new Image(image.Grid, raised);
    }
}

using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Blur
{
    /// <summary>A blurred copy. The image's border is repeated outwards.</summary>
    public static Image Gaussian(Image image, double sigmaPixels)
    {
        var blurred = new Image(image.Grid);
        GaussianFilter.Apply(image, sigmaPixels, blurred);
        return blurred;
    }
}

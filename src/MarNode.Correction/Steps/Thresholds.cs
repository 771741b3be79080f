using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Masks of the pixels beyond a level, found a vector at a time.</summary>
internal static class Thresholds
{
    public static Mask Above(this ReadOnlySpan<float> pixels, int width, float level) => Mask.Within(pixels, width, float.BitIncrement(level), float.PositiveInfinity);

    public static Mask Below(this ReadOnlySpan<float> pixels, int width, float level) => Mask.Within(pixels, width, float.NegativeInfinity, float.BitDecrement(level));

    public static Mask AtLeast(this Image image, float level) => Mask.Within(image.Pixels, image.Width, level, float.PositiveInfinity);

    public static Mask AtMost(this Image image, float level) => Mask.Within(image.Pixels, image.Width, float.NegativeInfinity, level);

    /// <summary>The pixels above a level once the image is blurred.</summary>
    public static Mask BlurredAbove(this Image image, double sigmaPixels, float level)
    {
        using var space = new Workspace();
        var blurred = space.Take(image.Pixels.Length).Span;
        GaussianFilter.Apply(image.Pixels, image.Width, sigmaPixels, blurred);
        return blurred.Above(image.Width, level);
    }
}

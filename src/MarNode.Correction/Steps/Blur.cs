using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Blur
{
    /// <summary>A Gaussian blur that repeats the image's border outwards.</summary>
    public static Image Gaussian(Image image, double sigmaPixels)
    {
        var reach = Math.Max(1, (int)Math.Ceiling(3 * sigmaPixels));
        var weights = Enumerable.Range(-reach, 2 * reach + 1).Select(k => (float)Math.Exp(-0.5 * k * k / (sigmaPixels * sigmaPixels))).ToArray();
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum(weights), weights);
        var blurred = new Image(image.Grid);
        var line = new float[image.Width + 2 * reach];
        for (var y = 0; y < image.Height; y++)
        {
            var middle = line.AsSpan(reach, image.Width);
            middle.Clear();
            for (var k = 0; k < weights.Length; k++)
            {
                TensorPrimitives.MultiplyAddEstimate(image.Row(Math.Clamp(y + k - reach, 0, image.Height - 1)), weights[k], middle, middle);
            }

            line.AsSpan(0, reach).Fill(middle[0]);
            line.AsSpan(reach + image.Width).Fill(middle[^1]);
            for (var k = 0; k < weights.Length; k++)
            {
                TensorPrimitives.MultiplyAddEstimate(line.AsSpan(k, image.Width), weights[k], blurred.Row(y), blurred.Row(y));
            }
        }

        return blurred;
    }
}

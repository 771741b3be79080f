using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>Measures how streaked the soft tissue of a slice is.</summary>
internal sealed class StreakMeter(MetalScan scan)
{
    private readonly Mask _metal = scan.Metal.Dilate(3);

    /// <summary>The mean difference between a pixel and its surroundings, in HU, outside metal and air.</summary>
    public double Measure(Image image)
    {
        var detail = image - Blur.Gaussian(image, 3);
        var (total, count) = (0.0, 0);
        for (var i = 0; i < detail.Pixels.Length; i++)
        {
            if (!_metal.Values[i] && scan.Image.Pixels[i] > Attenuation.Water / 2)
            {
                total += Math.Abs(detail.Pixels[i]);
                count++;
            }
        }

        return total / Math.Max(count, 1);
    }
}

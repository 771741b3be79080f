using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Priors;

/// <summary>Takes each pixel from the original or the interpolated image, whichever resembles the artifacts less (Zhang and Mou 2013).</summary>
internal static class CombinedImage
{
    /// <summary>The ε of equation 2, in HU²: far below the noise of any patch.</summary>
    private const float Epsilon = 1e-3f;

    public static Image Of(Image original, Image interpolated, Mask metal, int patchPixels, float airBelowHu, float boneAboveHu)
    {
        var (originalHu, interpolatedHu) = (original.Map(Attenuation.ToHu), interpolated.Map(Attenuation.ToHu));
        originalHu.Fill(metal, 0);
        interpolatedHu.Fill(metal, 0);
        var artifacts = originalHu - interpolatedHu;

        // Equation 3 has C^LI = −C(LI, A), so this sum is C^O − C^LI. Interpolation is linear, so one map does for both.
        var excess = Correlation(originalHu, artifacts, patchPixels) + Correlation(interpolatedHu, artifacts, patchPixels);

        // The correlation tells artifacts from anatomy only where the anatomy is near 0 HU throughout the patch.
        var unknown = interpolatedHu.Where(hu => hu > boneAboveHu || hu < airBelowHu).Dilate(patchPixels / 2 * Math.Sqrt(2));

        // Only the sign counts, so a weighted sum of the known neighbours interpolates. Far from any, it is 0.
        excess.Fill(unknown, 0);
        excess.CopyFrom(Blur.Gaussian(excess, patchPixels), unknown);

        var combined = interpolated.Clone();
        combined.CopyFrom(original, excess.Where(difference => difference < 0));
        combined.CopyFrom(interpolated, metal);
        return combined;
    }

    /// <summary>Equation 2, for the patch around every pixel.</summary>
    internal static Image Correlation(Image x, Image y, int patchPixels)
    {
        var (products, squares) = (new Image(x.Grid), new Image(x.Grid));
        for (var i = 0; i < x.Pixels.Length; i++)
        {
            (products.Pixels[i], squares.Pixels[i]) = (2 * x.Pixels[i] * y.Pixels[i], x.Pixels[i] * x.Pixels[i] + y.Pixels[i] * y.Pixels[i]);
        }

        var correlation = new Image(x.Grid);
        TensorPrimitives.Divide(PatchSums(products, patchPixels).Pixels, PatchSums(squares, patchPixels).Pixels, correlation.Pixels);
        return correlation;
    }

    private static Image PatchSums(Image image, int patchPixels)
    {
        var sums = new Image(image.Grid);
        Array.Fill(sums.Pixels, Epsilon);
        var line = new float[image.Width + patchPixels];
        for (var y = 0; y < image.Height; y++)
        {
            var columns = line.AsSpan(patchPixels / 2, image.Width);
            columns.Clear();
            for (var row = Math.Max(0, y - patchPixels / 2); row < Math.Min(image.Height, y - patchPixels / 2 + patchPixels); row++)
            {
                TensorPrimitives.Add(columns, image.Row(row), columns);
            }

            for (var shift = 0; shift < patchPixels; shift++)
            {
                TensorPrimitives.Add(sums.Row(y), line.AsSpan(shift, image.Width), sums.Row(y));
            }
        }

        return sums;
    }
}

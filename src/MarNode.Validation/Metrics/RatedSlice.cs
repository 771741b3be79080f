using MarNode.Tomography;

namespace MarNode.Validation.Metrics;

/// <summary>A slice with its truth, if there is one, and the map of their structural similarity (Wang et al. 2004), which all regions share.</summary>
public sealed class RatedSlice(Image hu, Image? truth, double rangeHu)
{
    private const int Reach = 3;
    private const int WindowPixels = (2 * Reach + 1) * (2 * Reach + 1);

    internal Image Hu { get; } = hu;

    internal Image? Truth { get; } = truth;

    /// <summary>As scikit-image has it by default: a uniform 7×7 window and sample variances. NaN where the window leaves the image.</summary>
    internal float[]? Similarity { get; } = truth is null ? null : Compare(hu, truth, rangeHu);

    private static float[] Compare(Image a, Image b, double rangeHu)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((a.Width, a.Height), (b.Width, b.Height));
        var (c1, c2) = (Math.Pow(0.01 * rangeHu, 2), Math.Pow(0.03 * rangeHu, 2));
        var map = new float[a.Pixels.Length];
        Array.Fill(map, float.NaN);
        for (var y = Reach; y < a.Height - Reach; y++)
        {
            for (var x = Reach; x < a.Width - Reach; x++)
            {
                var (sumA, sumB, squares, products) = (0.0, 0.0, 0.0, 0.0);
                for (var row = y - Reach; row <= y + Reach; row++)
                {
                    for (var column = x - Reach; column <= x + Reach; column++)
                    {
                        double valueA = a[column, row], valueB = b[column, row];
                        (sumA, sumB, squares, products) = (sumA + valueA, sumB + valueB, squares + (valueA * valueA + valueB * valueB), products + valueA * valueB);
                    }
                }

                var (meanA, meanB) = (sumA / WindowPixels, sumB / WindowPixels);
                var variances = (squares - sumA * meanA - sumB * meanB) / (WindowPixels - 1);
                var covariance = (products - sumA * meanB) / (WindowPixels - 1);
                map[y * a.Width + x] = (float)((2 * meanA * meanB + c1) * (2 * covariance + c2) / ((meanA * meanA + meanB * meanB + c1) * (variances + c2)));
            }
        }

        return map;
    }
}

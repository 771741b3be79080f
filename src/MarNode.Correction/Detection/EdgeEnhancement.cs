using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace MarNode.Correction.Detection;

/// <summary>
/// Lung kernels overshoot at edges, which lifts thin bone and veins with contrast agent to the values of metal. The overshoot shows
/// best on the skin.
/// </summary>
internal static class EdgeEnhancement
{
    private const float AirBelowHu = -800, TissueAboveHu = -400;

    /// <summary>Skin stands up to 140 HU above the fat under it with smooth kernels, and 160 to 550 HU with edge-enhancing ones.</summary>
    private const float HighestSkinHu = 150;

    private const double SkinMm = 2;
    private const int FewestEdges = 30;

    /// <summary>Whether the skin shows no overshoot. A slice without skin proves nothing.</summary>
    public static bool IsAbsent(CtSlice slice)
    {
        var hu = slice.Hu;
        var skinPixels = (int)Math.Clamp(Math.Round(SkinMm / hu.PixelMm), 2, 16);
        var line = new float[Math.Max(hu.Width, hu.Height)];
        var fromLeft = Enumerable.Range(0, hu.Height).Select(y => Height(y * hu.Width, 1, hu.Width));
        var fromRight = Enumerable.Range(1, hu.Height).Select(y => Height(y * hu.Width - 1, -1, hu.Width));
        var fromAbove = Enumerable.Range(0, hu.Width).Select(x => Height(x, hu.Width, hu.Height));
        float[] heights = [.. fromLeft.Concat(fromRight).Concat(fromAbove).OfType<float>()];
        return heights.Length >= FewestEdges && ArrayStatistics.MedianInplace(heights) <= HighestSkinHu;

        float? Height(int first, int step, int length)
        {
            var count = 0;
            for (int k = 0, i = first; k < length; k++, i += step)
            {
                if (slice.Padding?[i] != true)
                {
                    line[count++] = hu.Pixels[i];
                }
            }

            return SkinHeight(line.AsSpan(0, count), skinPixels);
        }
    }

    /// <summary>Where a line first enters the body from air: the skin's peak above what lies three thicknesses deeper.</summary>
    private static float? SkinHeight(ReadOnlySpan<float> line, int skinPixels)
    {
        var passed = 0;
        for (var i = skinPixels; i < line.Length - 3 * skinPixels && passed < 4 * skinPixels; i++)
        {
            // The couch and clothes are too thin to pass for the body.
            var isThick = line[i + 2 * skinPixels] > TissueAboveHu && line[i + 3 * skinPixels] > TissueAboveHu;
            if (line[i - skinPixels] < AirBelowHu && line[i - 1] < TissueAboveHu && line[i] >= TissueAboveHu && isThick)
            {
                return TensorPrimitives.Max(line.Slice(i, skinPixels + 1)) - line[i + 3 * skinPixels];
            }

            passed += line[i] > TissueAboveHu ? 1 : 0;
        }

        return null;
    }
}

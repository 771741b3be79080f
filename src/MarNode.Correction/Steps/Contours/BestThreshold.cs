using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

/// <summary>The best parting of a region when contours cost nothing (Otsu 1979). An active contour that starts there avoids poor local minima.</summary>
internal static class BestThreshold
{
    private const int Bins = 1024;
    private const float BinWidth = 8;

    /// <summary>The threshold, and by how much it lowers the sum of squared distances from the mean: 0 for a uniform region.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Threshold, double Gain) Of(Image image, Mask region)
    {
        var (histogram, sum, count) = (new int[Bins], 0L, region.Count);
        for (var y = 0; y < image.Height; y++)
        {
            foreach (var (start, end) in region.Runs(y))
            {
                foreach (var value in image.Row(y)[start..end])
                {
                    var bin = (int)Math.Clamp(value / BinWidth, 0, Bins - 1);
                    histogram[bin]++;
                    sum += bin;
                }
            }
        }

        var (threshold, largestGain, lowCount, lowSum) = (0f, 0.0, 0.0, 0.0);
        for (var bin = 0; bin < Bins; bin++)
        {
            (lowCount, lowSum) = (lowCount + histogram[bin], lowSum + (double)bin * histogram[bin]);
            var gain = lowCount > 0 && lowCount < count ? Math.Pow(BinWidth * (sum * lowCount - lowSum * count), 2) / (lowCount * (count - lowCount) * count) : 0;
            (threshold, largestGain) = gain > largestGain ? ((bin + 1) * BinWidth, gain) : (threshold, largestGain);
        }

        return (threshold, largestGain);
    }
}

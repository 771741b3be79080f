using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>Smooth maps over a scene, held at one value per square of pixels.</summary>
internal static class Cells
{
    private const int Side = 4;

    /// <summary>Fewer counted pixels a cell than this make no mean.</summary>
    private const float LeastCount = 0.05f;

    /// <summary>The Gaussian-weighted mean of the counted values around each cell. Far from any, it is that of the nearest cell that has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Image Mean(Image values, Mask counted, double sigmaPixels)
    {
        var grid = new ImageGrid(values.Width / Side + 1, values.Height / Side + 1, Side);
        var (sums, counts) = (new Image(grid), new Image(grid));
        for (var y = 0; y < values.Height - 1; y++)
        {
            foreach (var (start, end) in counted.Runs(y))
            {
                for (var x = start; x < Math.Min(end, values.Width - 1); x++)
                {
                    sums[x / Side, y / Side] += values[x, y];
                    counts[x / Side, y / Side]++;
                }
            }
        }

        (sums, counts) = (Blur.Gaussian(sums, sigmaPixels / Side), Blur.Gaussian(counts, sigmaPixels / Side));
        for (var i = 0; i < sums.Pixels.Length; i++)
        {
            sums.Pixels[i] = counts.Pixels[i] < LeastCount ? 0 : sums.Pixels[i] / counts.Pixels[i];
        }

        sums.Extrapolate(counts.Where(count => count < LeastCount));
        return sums;
    }

    /// <summary>The map at every pixel of a grid that has the same middle as the mapped one, and may be larger.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Image Spread(Image cells, ImageGrid mapped, ImageGrid grid)
    {
        var image = new Image(grid);
        var (left, top) = ((grid.Width - mapped.Width) / 2, (grid.Height - mapped.Height) / 2);
        for (var y = 0; y < grid.Height; y++)
        {
            var from = cells.Row(Math.Clamp(y - top, 0, mapped.Height - 1) / Side);
            var to = image.Row(y);
            for (var x = 0; x < to.Length; x++)
            {
                to[x] = from[Math.Clamp(x - left, 0, mapped.Width - 1) / Side];
            }
        }

        return Blur.Gaussian(image, Side / 2.0);
    }
}

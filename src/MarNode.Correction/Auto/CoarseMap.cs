using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>Smooth maps over a slice, held at one value per square of pixels.</summary>
internal static class CoarseMap
{
    private const int Side = 4;

    /// <summary>Fewer counted pixels a cell than this make no mean.</summary>
    private const float LeastCount = 0.05f;

    /// <summary>The Gaussian-weighted mean of the counted values around each cell. Far from any, it is that of the nearest cell that has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Image Mean(ReadOnlySpan<float> values, Mask counted, double sigmaPixels)
    {
        var grid = new ImageGrid(counted.Width / Side + 1, counted.Height / Side + 1, Side);
        var (sums, counts) = (new Image(grid), new Image(grid));
        foreach (var (y, start, last) in counted.Runs())
        {
            var row = values.Slice(y * counted.Width, counted.Width);
            for (int x = start, end = y < counted.Height - 1 ? Math.Min(last, counted.Width - 1) : 0; x < end;)
            {
                var (cell, first, sum) = (x / Side, x, 0f);
                for (var stop = Math.Min(end, (cell + 1) * Side); x < stop; x++)
                {
                    sum += row[x];
                }

                sums[cell, y / Side] += sum;
                counts[cell, y / Side] += x - first;
            }
        }

        (sums, counts) = (Blur.Gaussian(sums, sigmaPixels / Side), Blur.Gaussian(counts, sigmaPixels / Side));
        for (var i = 0; i < sums.Pixels.Length; i++)
        {
            sums.Pixels[i] = counts.Pixels[i] < LeastCount ? 0 : sums.Pixels[i] / counts.Pixels[i];
        }

        sums.Pixels.AsSpan().Extrapolate(counts.Pixels.Below(grid.Width, LeastCount));
        return sums;
    }

    /// <summary>Sets the map at every pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread(Image cells, ImageGrid grid, Span<float> pixels)
    {
        for (var y = 0; y < grid.Height; y++)
        {
            var from = cells.Row(y / Side);
            var row = pixels.Slice(y * grid.Width, grid.Width);
            for (var x = 0; x < row.Length; x++)
            {
                row[x] = from[x / Side];
            }
        }

        GaussianFilter.Apply(pixels, grid.Width, Side / 2.0, pixels);
    }
}

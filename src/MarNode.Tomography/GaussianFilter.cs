using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography;

public static class GaussianFilter
{
    /// <summary>Blurs <paramref name="image"/> into <paramref name="blurred"/>, which may be the same image. The border is repeated outwards.</summary>
    public static void Apply(Image image, double sigmaPixels, Image blurred)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(blurred.Grid, image.Grid);
        Apply(image.Pixels, image.Width, sigmaPixels, blurred.Pixels);
    }

    /// <summary>The same for rows of <paramref name="width"/> pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<float> pixels, int width, double sigmaPixels, Span<float> blurred)
    {
        var reach = Math.Max(1, (int)Math.Ceiling(3 * sigmaPixels));
        var height = pixels.Length / width;
        var length = ShiftedSum.RoundUp(width);
        var across = Taps(reach, sigmaPixels);
        var down = new Tap[2 * reach + 1];
        // Rows that are blurred across wait in a ring until every row that needs them is done.
        var ringRows = Math.Min(down.Length, height);
        using var space = new Workspace();
        var ring = space.Take(ringRows * length).Span;
        var line = space.Take(length + 2 * reach).Span;
        var sum = space.Take(length).Span;
        for (int y = 0, loaded = 0; y < height; y++)
        {
            for (; loaded <= Math.Min(y + reach, height - 1); loaded++)
            {
                var row = pixels.Slice(loaded * width, width);
                line[..reach].Fill(row[0]);
                row.CopyTo(line[reach..]);
                line[(reach + width)..].Fill(row[^1]);
                var slot = ring.Slice(loaded % ringRows * length, length);
                slot.Clear();
                ShiftedSum.Add(slot, line, across);
            }

            for (var k = 0; k < down.Length; k++)
            {
                down[k] = across[k] with { Offset = Math.Clamp(y + k - reach, 0, height - 1) % ringRows * length };
            }

            sum.Clear();
            ShiftedSum.Add(sum, ring, down);
            sum[..width].CopyTo(blurred.Slice(y * width, width));
        }
    }

    private static Tap[] Taps(int reach, double sigmaPixels)
    {
        double Height(int k) => Math.Exp(-0.5 * (k - reach) * (k - reach) / (sigmaPixels * sigmaPixels));
        var taps = new Tap[2 * reach + 1];
        var total = 0.0;
        for (var k = 0; k < taps.Length; k++)
        {
            total += Height(k);
        }

        for (var k = 0; k < taps.Length; k++)
        {
            taps[k] = new Tap(k, (float)(Height(k) / total));
        }

        return taps;
    }
}

using System.Runtime.CompilerServices;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography;

public static class GaussianFilter
{
    /// <summary>Blurs <paramref name="image"/> into <paramref name="blurred"/>, which may be the same image. The border is repeated outwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(Image image, double sigmaPixels, Image blurred)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(blurred.Grid, image.Grid);
        var (reach, width, length) = (Math.Max(1, (int)Math.Ceiling(3 * sigmaPixels)), image.Width, ShiftedSum.RoundUp(image.Width));
        var bell = Enumerable.Range(-reach, 2 * reach + 1).Select(k => Math.Exp(-0.5 * k * k / (sigmaPixels * sigmaPixels))).ToArray();
        var total = bell.Sum();
        var (across, down) = (bell.Select((weight, k) => new Tap(k, (float)(weight / total))).ToArray(), new Tap[bell.Length]);
        using var source = new Scratch(image.Pixels.Length + ShiftedSum.Granule);
        using var line = new Scratch(length + 2 * reach);
        using var sum = new Scratch(length);
        image.Pixels.CopyTo(source.Span);
        for (var y = 0; y < image.Height; y++)
        {
            for (var k = 0; k < down.Length; k++)
            {
                down[k] = across[k] with { Offset = Math.Clamp(y + k - reach, 0, image.Height - 1) * width };
            }

            line.Span.Clear();
            ShiftedSum.Add(line.Span.Slice(reach, length), source.Span, down);
            line.Span[..reach].Fill(line.Span[reach]);
            line.Span[(reach + width)..].Fill(line.Span[reach + width - 1]);
            sum.Span.Clear();
            ShiftedSum.Add(sum.Span, line.Span, across);
            sum.Span[..width].CopyTo(blurred.Row(y));
        }
    }
}

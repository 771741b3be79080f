using MarNode.Tomography;
using SkiaSharp;

namespace MarNode.Imaging.Pictures;

/// <summary>Slices as PNG files, one picture element for each pixel.</summary>
public static class SlicePng
{
    /// <summary>The change that a difference picture shows as black or white. No change is mid-grey.</summary>
    public const float DifferenceRangeHu = 200;

    private const int GutterPixels = 4;

    public static byte[] Windowed(Image hu, HuWindow window) => Sheet([[(hu, window)]]);

    public static byte[] Difference(Image before, Image after, float rangeHu = DifferenceRangeHu) => Sheet([[DifferencePanel(before, after, rangeHu)]]);

    /// <summary>Before, after and their difference, from left to right.</summary>
    public static byte[] Comparison(Image before, Image after, HuWindow window) =>
        Sheet([[(before, window), (after, window), DifferencePanel(before, after, DifferenceRangeHu)]]);

    /// <summary>An overlay: orange at or above the threshold, transparent elsewhere.</summary>
    public static byte[] MetalMask(Image hu, float thresholdHu)
    {
        ReadOnlySpan<byte> orange = [255, 120, 0, 255];
        var rgba = new byte[hu.Pixels.Length * orange.Length];
        for (var i = 0; i < hu.Pixels.Length; i++)
        {
            if (hu.Pixels[i] >= thresholdHu)
            {
                orange.CopyTo(rgba.AsSpan(i * orange.Length));
            }
        }

        return Encode(new SKImageInfo(hu.Width, hu.Height, SKColorType.Rgba8888, SKAlphaType.Unpremul), rgba);
    }

    /// <summary>Rows of panels on black, in cells as large as the largest panel.</summary>
    public static byte[] Sheet(IReadOnlyList<IReadOnlyList<(Image Hu, HuWindow Window)>> rows)
    {
        var cellWidth = rows.SelectMany(row => row).Max(panel => panel.Hu.Width) + GutterPixels;
        var cellHeight = rows.SelectMany(row => row).Max(panel => panel.Hu.Height) + GutterPixels;
        var width = (rows.Max(row => row.Count) * cellWidth) - GutterPixels;
        var height = (rows.Count * cellHeight) - GutterPixels;
        var grey = new byte[width * height];
        foreach (var (row, panels) in rows.Index())
        {
            foreach (var (column, (hu, window)) in panels.Index())
            {
                var origin = (row * cellHeight * width) + (column * cellWidth);
                for (var i = 0; i < hu.Pixels.Length; i++)
                {
                    var (y, x) = Math.DivRem(i, hu.Width);
                    grey[origin + (y * width) + x] = window.Grey(hu.Pixels[i]);
                }
            }
        }

        return Encode(new SKImageInfo(width, height, SKColorType.Gray8, SKAlphaType.Opaque), grey);
    }

    private static (Image, HuWindow) DifferencePanel(Image before, Image after, float rangeHu)
    {
        if ((before.Width, before.Height) != (after.Width, after.Height))
        {
            throw new ArgumentException("The two slices differ in size.", nameof(after));
        }

        return (after - before, new HuWindow(0, 2 * rangeHu));
    }

    private static byte[] Encode(SKImageInfo format, byte[] pixels)
    {
        using var image = SKImage.FromPixelCopy(format, pixels);
        using var pixmap = image.PeekPixels();
        // Noise barely compresses, so trying every filter at a high level only costs time.
        using var png = pixmap.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Sub, zLibLevel: 3))
            ?? throw new InvalidOperationException("The picture could not be encoded as PNG.");
        return png.ToArray();
    }
}

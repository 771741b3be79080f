using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// How uneven an image is at each pixel: the logarithm of its slope, after some of the noise is smoothed away. On that scale a faint
/// streak through flat tissue counts for more than a change in the height of an edge.
/// </summary>
internal sealed class Unevenness
{
    /// <summary>Slopes well below this many HU a pixel all count as flat.</summary>
    public const float FlatHu = 2;

    private const double SmoothingPixels = 1.2;

    private readonly Image _readable, _coverage;

    /// <param name="readable">The pixels to look at. The others do not leak into their neighbours.</param>
    /// <param name="grid">The grid of the images.</param>
    public Unevenness(Mask readable, ImageGrid grid)
    {
        _readable = readable.ToImage(grid);
        _coverage = Blur.Gaussian(_readable, SmoothingPixels);
        TensorPrimitives.Max(_coverage.Pixels, 1e-3f, _coverage.Pixels);
    }

    public Image Smooth(Image image)
    {
        var masked = new Image(image.Grid);
        TensorPrimitives.Multiply(image.Pixels, _readable.Pixels, masked.Pixels);
        var smoothed = Blur.Gaussian(masked, SmoothingPixels);
        TensorPrimitives.Divide(smoothed.Pixels, _coverage.Pixels, smoothed.Pixels);
        return smoothed;
    }

    /// <summary>The last row and column have no meaningful value.</summary>
    public static Image Of(Image smoothed)
    {
        var (pixels, count) = (smoothed.Pixels, smoothed.Pixels.Length - smoothed.Width);
        var (slopes, down) = (new Image(smoothed.Grid), new float[pixels.Length]);
        TensorPrimitives.Subtract(pixels.AsSpan(1, count), pixels.AsSpan(0, count), slopes.Pixels);
        TensorPrimitives.Subtract(pixels.AsSpan(smoothed.Width), pixels.AsSpan(0, count), down);
        TensorPrimitives.Hypot<float>(slopes.Pixels, down, slopes.Pixels);
        TensorPrimitives.Add(slopes.Pixels, FlatHu, slopes.Pixels);
        TensorPrimitives.Log(slopes.Pixels, slopes.Pixels);
        return slopes;
    }
}

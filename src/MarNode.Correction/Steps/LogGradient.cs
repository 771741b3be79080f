using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>
/// How uneven an image is at each pixel: the logarithm of its slope, after some of the noise is smoothed away. On that scale a faint
/// streak through flat tissue counts for more than a change in the height of an edge.
/// </summary>
internal sealed class LogGradient
{
    /// <summary>Slopes well below this many HU a pixel all count as flat.</summary>
    public const float FlatHu = 2;

    private const double SmoothingPixels = 1.2;

    private readonly Mask _unreadable;
    private readonly Memory<float> _coverage;

    /// <param name="readable">The pixels to look at. The others do not leak into their neighbours.</param>
    /// <param name="room">A zero for each pixel.</param>
    public LogGradient(Mask readable, Memory<float> room)
    {
        (_unreadable, _coverage) = (readable.Invert(), room);
        readable.Paint(room.Span, 1);
        GaussianFilter.Apply(room.Span, readable.Width, SmoothingPixels, room.Span);
        TensorPrimitives.Max(room.Span, 1e-3f, room.Span);
    }

    public void Smooth(ReadOnlySpan<float> pixels, Span<float> smoothed)
    {
        pixels.CopyTo(smoothed);
        _unreadable.Paint(smoothed, 0);
        GaussianFilter.Apply(smoothed, _unreadable.Width, SmoothingPixels, smoothed);
        TensorPrimitives.Divide(smoothed, _coverage.Span, smoothed);
    }

    /// <summary>Turns a smoothed image into its log gradient. The last row and column have no meaningful value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(Span<float> smoothed)
    {
        var (width, i) = (_unreadable.Width, 0);
        for (; i + width + Vector<float>.Count <= smoothed.Length; i += Vector<float>.Count)
        {
            var here = new Vector<float>(smoothed[i..]);
            var (right, down) = (new Vector<float>(smoothed[(i + 1)..]) - here, new Vector<float>(smoothed[(i + width)..]) - here);
            (Vector.SquareRoot(right * right + down * down) + Vector.Create(FlatHu)).CopyTo(smoothed[i..]);
        }

        for (; i < smoothed.Length; i++)
        {
            smoothed[i] = FlatHu + (i + width < smoothed.Length ? float.Hypot(smoothed[i + 1] - smoothed[i], smoothed[i + width] - smoothed[i]) : 0);
        }

        TensorPrimitives.Log(smoothed, smoothed);
    }
}

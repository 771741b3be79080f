using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The measure that a correction lowers: a robust sum over the steps between readable neighbours, minimised as reweighted least
/// squares. A vector of steps holds those along the rows, then those down the columns.
/// </summary>
internal sealed class Roughness
{
    private readonly int _width, _pixels;
    private readonly float[] _readable, _scratch;

    public Roughness(Mask readable)
    {
        (_width, _pixels) = (readable.Width, readable.Values.Length);
        (_readable, _scratch) = (new float[2 * _pixels], new float[2 * _pixels]);
        var values = readable.Values;
        for (var i = 0; i < _pixels - _width; i++)
        {
            _readable[i] = values[i] && values[i + 1] ? 1 : 0;
            _readable[_pixels + i] = values[i] && values[i + _width] ? 1 : 0;
        }

        for (var i = _width - 1; i < _pixels; i += _width)
        {
            _readable[i] = 0;
        }

        ReadableSteps = TensorPrimitives.Sum(_readable);
    }

    public int Length => 2 * _pixels;

    public float ReadableSteps { get; }

    /// <summary>The steps of an image, zero where they touch a pixel that cannot be read.</summary>
    public void Steps(Image image, Span<float> steps)
    {
        var (pixels, count) = (image.Pixels, _pixels - _width);
        TensorPrimitives.Subtract(pixels.AsSpan(1, count), pixels.AsSpan(0, count), steps);
        TensorPrimitives.Subtract(pixels.AsSpan(_width, count), pixels.AsSpan(0, count), steps[_pixels..]);
        TensorPrimitives.Multiply(steps, _readable, steps);
    }

    /// <summary>The transpose of <see cref="Steps"/>, for steps that are already zero where they cannot be read.</summary>
    public void Spread(ReadOnlySpan<float> steps, Image image)
    {
        var (pixels, count) = (image.Pixels, _pixels - _width);
        TensorPrimitives.Add(steps[.._pixels], steps[_pixels..], pixels);
        TensorPrimitives.Negate(pixels, pixels);
        TensorPrimitives.Add(pixels.AsSpan(1, count), steps[..count], pixels.AsSpan(1));
        TensorPrimitives.Add(pixels.AsSpan(_width, count), steps.Slice(_pixels, count), pixels.AsSpan(_width));
    }

    /// <summary>Weights near 1 for steps below <paramref name="edgeHu"/>, and falling above it as the penalty says.</summary>
    public void Weigh(ReadOnlySpan<float> steps, float edgeHu, EdgePenalty penalty, Span<float> weights)
    {
        var size = _scratch.AsSpan(0, _pixels);
        TensorPrimitives.Multiply(steps, steps, _scratch);
        TensorPrimitives.Add(size, _scratch.AsSpan(_pixels), size);
        if (penalty == EdgePenalty.Logarithmic)
        {
            // An edge's flanks belong to it.
            Widen(size, 1);
            Widen(size, _width);
        }

        TensorPrimitives.Multiply(size, 1 / (edgeHu * edgeHu), size);
        TensorPrimitives.Add(size, 1, size);
        if (penalty == EdgePenalty.Linear)
        {
            TensorPrimitives.Sqrt(size, size);
        }

        TensorPrimitives.Divide(_readable.AsSpan(0, _pixels), size, weights);
        TensorPrimitives.Divide(_readable.AsSpan(_pixels), size, weights[_pixels..]);
    }

    private void Widen(Span<float> size, int offset)
    {
        var inner = Math.Max(0, _pixels - 2 * offset);
        var neighbours = _scratch.AsSpan(_pixels, inner);
        TensorPrimitives.Add(size[..inner], size[^inner..], neighbours);
        TensorPrimitives.AddMultiply(size.Slice(offset, inner), neighbours, 1f / 3, size[offset..]);
    }
}

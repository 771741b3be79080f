using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;
using static MarNode.Correction.Auto.Vectors;

namespace MarNode.Correction.Auto;

/// <summary>A symmetric matrix with two bands beside its diagonal. The first couples i with i − 1, and the second with i − 2.</summary>
internal sealed class Pentadiagonal(int size, Workspace space)
{
    private const int Reach = 2;

    private readonly Memory<float> _diagonal = space.Take(size), _first = space.Take(size), _second = space.Take(size);

    /// <summary>Becomes Σ scale²·(level·v² + slope·v′² + curvature·v″²) along runs of values that are zero beyond their ends.</summary>
    public void SetPenalty(ReadOnlySpan<int> runStarts, ReadOnlySpan<float> scale, float level, float slope, float curvature)
    {
        SetBand(_diagonal.Span, 0, level + 2 * slope + 6 * curvature, runStarts, scale);
        SetBand(_first.Span, 1, -slope - 4 * curvature, runStarts, scale);
        SetBand(_second.Span, 2, curvature, runStarts, scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(ReadOnlySpan<float> vector, Span<float> product)
    {
        ReadOnlySpan<float> diagonal = _diagonal.Span, first = _first.Span, second = _second.Span;
        var end = Reach;
        for (; end + Reach + Vector<float>.Count <= vector.Length; end += Vector<float>.Count)
        {
            // Slices of a known length spare the checks of each reading's bounds.
            var values = vector.Slice(end - Reach, Vector<float>.Count + 2 * Reach);
            var near = first.Slice(end, Vector<float>.Count + 1);
            var far = second.Slice(end, Vector<float>.Count + 2);
            var fromNear = At(near, 0) * At(values, 1) + At(near, 1) * At(values, 3);
            var fromFar = At(far, 0) * At(values, 0) + At(far, 2) * At(values, 4);
            Put(At(diagonal, end) * At(values, 2) + fromNear + fromFar, product, end);
        }

        for (var i = 0; i < vector.Length; i = i + 1 == Reach ? end : i + 1)
        {
            product[i] = 0;
            for (var j = Math.Max(i - Reach, 0); j < Math.Min(i + Reach + 1, vector.Length); j++)
            {
                product[i] += (Math.Abs(j - i) switch { 0 => diagonal, 1 => first, _ => second })[Math.Max(i, j)] * vector[j];
            }
        }
    }

    /// <summary>Becomes the factors L·D·Lᵀ of one + weight · other, with 1/D on the diagonal. Wide runs are too ill-conditioned for single precision here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetFactors(Pentadiagonal one, Pentadiagonal other, double weight)
    {
        Span<float> diagonal = _diagonal.Span, first = _first.Span, second = _second.Span;
        ReadOnlySpan<float> a0 = one._diagonal.Span, a1 = one._first.Span, a2 = one._second.Span, b0 = other._diagonal.Span, b1 = other._first.Span, b2 = other._second.Span;
        double inverse1 = 0, inverse2 = 0, lower = 0;
        for (var i = 0; i < diagonal.Length; i++)
        {
            var far = a2[i] + weight * b2[i];
            var near = a1[i] + weight * b1[i] - far * lower;
            var inverse = 1 / (a0[i] + weight * b0[i] - far * far * inverse2 - near * near * inverse1);
            lower = near * inverse1;
            (diagonal[i], first[i], second[i]) = ((float)inverse, (float)lower, (float)(far * inverse2));
            (inverse1, inverse2) = (inverse, inverse1);
        }
    }

    /// <summary>Solves with the factors from <see cref="SetFactors"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<float> right, Span<float> solution)
    {
        ReadOnlySpan<float> diagonal = _diagonal.Span, first = _first.Span, second = _second.Span;
        float one = 0, two = 0;
        for (var i = 0; i < right.Length; i++)
        {
            (one, two) = (float.MultiplyAddEstimate(-first[i], one, right[i] - second[i] * two), one);
            solution[i] = one * diagonal[i];
        }

        float nearFactor = 0, farFactor = 0, nextFarFactor = 0;
        for (var i = right.Length - 1; i >= 0; i--)
        {
            (one, two) = (float.MultiplyAddEstimate(-nearFactor, one, solution[i] - farFactor * two), one);
            (solution[i], nearFactor, farFactor, nextFarFactor) = (one, first[i], nextFarFactor, second[i]);
        }
    }

    private static void SetBand(Span<float> band, int distance, float factor, ReadOnlySpan<int> runStarts, ReadOnlySpan<float> scale)
    {
        if (band.Length > distance)
        {
            TensorPrimitives.Multiply(scale[distance..], scale[..^distance], band[distance..]);
            TensorPrimitives.Multiply(band, factor, band);
        }

        foreach (var start in runStarts)
        {
            band[start..Math.Min(start + distance, band.Length)].Clear();
        }
    }
}

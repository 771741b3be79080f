using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The cost that a correction lowers, as reweighted least squares: the smoothed total variation of the readable pixels, or its
/// logarithmic form (<see cref="EdgePenalty"/>), and a weak pull toward the <see cref="TissueLevel"/>.
/// Pixels are taken a vector at a time; the last few, short of a vector, do not count.
/// </summary>
internal sealed class TotalVariation
{
    /// <summary>Pixels are summed in pieces that stay in the cache.</summary>
    private const int Piece = 256;

    private readonly int _width, _count;
    private readonly float _steps;

    /// <summary>Per pixel: 0 if it cannot be read, 1 if it can, and 2 if it also lies inside a ring of metal.</summary>
    private readonly Memory<float> _kinds;

    // The weights of the last linearisation, and its squared steps with a margin of one row at each end.
    private readonly Memory<float> _rightWeights, _downWeights, _levelWeights, _sizes;

    /// <summary>1 for each pixel of a row, and of the start of the next, that has a neighbour to its right.</summary>
    private readonly float[] _hasRight;

    public TotalVariation(Mask readable, Mask enclosed, Workspace space)
    {
        var length = readable.Width * readable.Height;
        (_width, _count) = (readable.Width, (length - readable.Width) / Vector<float>.Count * Vector<float>.Count);
        (_kinds, _sizes) = (space.Take(length), space.Take(_count + 2 * _width));
        (_rightWeights, _downWeights, _levelWeights) = (space.Take(_count), space.Take(_count), space.Take(_count));
        readable.Paint(_kinds.Span, 1);
        _steps = _count == 0 ? 1 : Math.Max(TensorPrimitives.Dot(_kinds.Span[.._count], _kinds.Span.Slice(_width, _count)), 1);
        enclosed.And(readable).Paint(_kinds.Span, 2);
        _hasRight = new float[_width + Vector<float>.Count];
        for (var x = 0; x < _hasRight.Length; x++)
        {
            _hasRight[x] = (x + 1) % _width == 0 ? 0 : 1;
        }
    }

    public float MeanWeight => TensorPrimitives.Sum(_downWeights.Span) / _steps;

    /// <summary>Fixes the weights at an image, and sets the gradient: the cost's derivative by each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearize(ReadOnlySpan<float> x, float edgeHu, EdgePenalty penalty, float levelWeight, Span<float> gradient)
    {
        var (scale, width, one) = (1 / (edgeHu * edgeHu), _width, Vector<float>.One);
        Span<float> kinds = _kinds.Span, sizes = _sizes.Span, rightWeights = _rightWeights.Span, downWeights = _downWeights.Span, levelWeights = _levelWeights.Span;
        for (int i = 0, column = 0; i < _count && penalty == EdgePenalty.Logarithmic; i += Vector<float>.Count, column = NextColumn(column))
        {
            var (toRight, toBelow) = Links(kinds, i, column);
            var (right, down) = ((At(x, i + 1) - At(x, i)) * toRight, (At(x, i + width) - At(x, i)) * toBelow);
            Put((right * right + down * down) * scale, sizes, i + width);
        }

        gradient.Clear();
        for (int start = 0, column = 0; start < _count; start += Piece)
        {
            var end = Math.Min(start + Piece, _count);
            for (var i = start; i < end; i += Vector<float>.Count, column = NextColumn(column))
            {
                var (here, kind, (toRight, toBelow)) = (At(x, i), At(kinds, i), Links(kinds, i, column));
                var (right, down) = ((At(x, i + 1) - here) * toRight, (At(x, i + width) - here) * toBelow);
                var weight = one / (penalty == EdgePenalty.Linear ? Vector.SquareRoot(one + (right * right + down * down) * scale) : one + WithFlanks(sizes, i + width));
                var (excess, pull) = TissueLevel.Pull(here, Vector.MaxNative(Vector.MinNative(kind, one) * levelWeight, (kind - one) * TissueLevel.EnclosedWeight));
                Put(weight * toRight, rightWeights, i);
                Put(weight * toBelow, downWeights, i);
                Put(pull, levelWeights, i);
                Put(At(gradient, i + width) + weight * down, gradient, i + width);
                Put(At(gradient, i) + excess * pull - weight * (right + down), gradient, i);
            }

            for (var i = start; i < end; i += Vector<float>.Count)
            {
                Put(At(gradient, i + 1) + At(rightWeights, i) * (At(x, i + 1) - At(x, i)), gradient, i + 1);
            }
        }
    }

    /// <summary>The cost's second derivative along a change, at the last linearisation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Curvature(ReadOnlySpan<float> change)
    {
        ReadOnlySpan<float> rightWeights = _rightWeights.Span, downWeights = _downWeights.Span, levelWeights = _levelWeights.Span;
        var total = 0.0;
        for (var start = 0; start < _count; start += Piece)
        {
            var sum = Vector<float>.Zero;
            for (var i = start; i < Math.Min(start + Piece, _count); i += Vector<float>.Count)
            {
                var here = At(change, i);
                var (right, down) = (At(change, i + 1) - here, At(change, i + _width) - here);
                sum += right * right * At(rightWeights, i) + down * down * At(downWeights, i) + here * here * At(levelWeights, i);
            }

            total += Vector.Sum(sum);
        }

        return total;
    }

    /// <summary>The second derivatives along each pair of changes, and the gradient's part along each change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[,] Curvatures, double[] Slopes) Derivatives(Memory<float>[] changes, ReadOnlySpan<float> gradient)
    {
        var (curvatures, slopes) = (new GramMatrix(changes.Length, 3 * Piece), new double[changes.Length]);
        var roots = new float[3 * Piece].AsSpan();
        for (var start = 0; start < _count; start += Piece)
        {
            var length = Math.Min(Piece, _count - start);
            var levelWeights = _levelWeights.Span.Slice(start, length);
            var used = levelWeights.ContainsAnyExcept(0) ? 3 * length : 2 * length;
            TensorPrimitives.Sqrt(_rightWeights.Span.Slice(start, length), roots);
            TensorPrimitives.Sqrt(_downWeights.Span.Slice(start, length), roots[length..]);
            TensorPrimitives.Sqrt(levelWeights[..(used - 2 * length)], roots[(2 * length)..]);
            for (var k = 0; k < changes.Length; k++)
            {
                var x = changes[k].Span[start..];
                var terms = curvatures.Row(k);
                TensorPrimitives.Subtract(x.Slice(1, length), x[..length], terms);
                TensorPrimitives.Subtract(x.Slice(_width, length), x[..length], terms[length..]);
                x[..(used - 2 * length)].CopyTo(terms[(2 * length)..]);
                TensorPrimitives.Multiply(terms[..used], roots[..used], terms);

                var end = start + length == _count ? gradient.Length : start + length;
                slopes[k] += TensorPrimitives.Dot(gradient[start..end], x[..(end - start)]);
            }

            curvatures.Add(used);
        }

        return (curvatures.Sums(), slopes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> At(ReadOnlySpan<float> values, int index) => new(values.Slice(index, Vector<float>.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(Vector<float> vector, Span<float> values, int index) => vector.CopyTo(values.Slice(index, Vector<float>.Count));

    /// <summary>1 where the step to the right, and where the step down, joins two readable pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector<float> ToRight, Vector<float> ToBelow) Links(ReadOnlySpan<float> kinds, int i, int column)
    {
        var here = Vector.MinNative(At(kinds, i), Vector<float>.One);
        return (Vector.MinNative(Vector.MinNative(here, At(kinds, i + 1)), At(_hasRight, column)), Vector.MinNative(here, At(kinds, i + _width)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextColumn(int column) => column + Vector<float>.Count is var next && next < _width ? next : next % _width;

    /// <summary>An edge's flanks belong to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> WithFlanks(ReadOnlySpan<float> sizes, int i) => 0.2f * (At(sizes, i) + At(sizes, i - 1) + At(sizes, i + 1) + At(sizes, i - _width) + At(sizes, i + _width));
}

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using static MarNode.Correction.Auto.Vectors;

namespace MarNode.Correction.Auto;

/// <summary>
/// The cost that a correction lowers, as reweighted least squares: the smoothed total variation of the readable pixels, or its
/// logarithmic form (<see cref="EdgePenalty"/>), and a weak pull toward the <see cref="TissueLevel"/>.
/// Pixels are taken a vector at a time; the last few, short of a vector, do not count.
/// </summary>
internal sealed unsafe class TotalVariation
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
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, _kinds.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(gradient.Length, _kinds.Length);
        var (scale, one) = (Vector.Create(1 / (edgeHu * edgeHu)), Vector<float>.One);
        var (width, count, lanes) = ((nint)_width, (nint)_count, Vector<float>.Count);
        fixed (float* image = x, slopes = gradient, kinds = _kinds.Span, sizes = _sizes.Span, hasRight = _hasRight)
        fixed (float* rightWeights = _rightWeights.Span, downWeights = _downWeights.Span, levelWeights = _levelWeights.Span)
        {
            for (nint i = 0, column = 0; i < count && penalty == EdgePenalty.Logarithmic; i += lanes, column = Next(column, width))
            {
                var (toRight, toBelow) = Links(kinds + i, width, hasRight + column);
                var (right, down) = Steps(image + i, width, toRight, toBelow);
                ((right * right + down * down) * scale).Store(sizes + width + i);
            }

            gradient.Clear();
            for (nint start = 0, column = 0; start < count; start += Piece)
            {
                var end = Math.Min(start + Piece, count);
                for (var i = start; i < end; i += lanes, column = Next(column, width))
                {
                    var (toRight, toBelow) = Links(kinds + i, width, hasRight + column);
                    var (right, down) = Steps(image + i, width, toRight, toBelow);
                    var weight = one / (penalty == EdgePenalty.Linear
                        ? Vector.SquareRoot(one + (right * right + down * down) * scale)
                        : one + WithFlanks(sizes + width + i, width));
                    var kind = Vector.Load(kinds + i);
                    var strength = Vector.MaxNative(Vector.MinNative(kind, one) * levelWeight, (kind - one) * TissueLevel.EnclosedWeight);
                    var (excess, pull) = TissueLevel.Pull(Vector.Load(image + i), strength);
                    (weight * toRight).Store(rightWeights + i);
                    (weight * toBelow).Store(downWeights + i);
                    pull.Store(levelWeights + i);
                    (Vector.Load(slopes + i + width) + weight * down).Store(slopes + i + width);
                    (Vector.Load(slopes + i) + excess * pull - weight * (right + down)).Store(slopes + i);
                }

                for (var i = start; i < end; i += lanes)
                {
                    var right = Vector.Load(image + i + 1) - Vector.Load(image + i);
                    (Vector.Load(slopes + i + 1) + Vector.Load(rightWeights + i) * right).Store(slopes + i + 1);
                }
            }
        }
    }

    /// <summary>The cost's second derivative along a change, at the last linearisation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Curvature(ReadOnlySpan<float> change)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(change.Length, _kinds.Length);
        var (total, width, count) = (0.0, (nint)_width, (nint)_count);
        fixed (float* x = change, rightWeights = _rightWeights.Span, downWeights = _downWeights.Span, levelWeights = _levelWeights.Span)
        {
            for (nint start = 0; start < count; start += Piece)
            {
                var sum = Vector<float>.Zero;
                for (nint i = start, end = Math.Min(start + Piece, count); i < end; i += Vector<float>.Count)
                {
                    var here = Vector.Load(x + i);
                    var (right, down) = (Vector.Load(x + i + 1) - here, Vector.Load(x + i + width) - here);
                    var steps = right * right * Vector.Load(rightWeights + i) + down * down * Vector.Load(downWeights + i);
                    sum += steps + here * here * Vector.Load(levelWeights + i);
                }

                total += Vector.Sum(sum);
            }
        }

        return total;
    }

    /// <summary>The second derivatives along each pair of changes, and the gradient's part along each change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[,] Curvatures, double[] Slopes) Derivatives(Memory<float>[] changes, ReadOnlySpan<float> gradient)
    {
        var (curvatures, slopes) = (new GramMatrix(changes.Length, 3 * Piece), new double[changes.Length]);
        var roots = new float[3 * Piece].AsSpan();
        ReadOnlySpan<float> rightWeights = _rightWeights.Span, downWeights = _downWeights.Span;
        for (var start = 0; start < _count; start += Piece)
        {
            var length = Math.Min(Piece, _count - start);
            var levelWeights = _levelWeights.Span.Slice(start, length);
            var hasLevels = levelWeights.ContainsAnyExcept(0);
            for (var i = 0; i < length; i += Vector<float>.Count)
            {
                Put(Vector.SquareRoot(At(rightWeights, start + i)), roots, i);
                Put(Vector.SquareRoot(At(downWeights, start + i)), roots, length + i);
            }

            TensorPrimitives.Sqrt(hasLevels ? levelWeights : [], roots[(2 * length)..]);
            for (var k = 0; k < changes.Length; k++)
            {
                var change = changes[k].Span[start..];
                var terms = curvatures.Row(k);
                slopes[k] += WeighSteps(change, gradient.Slice(start, length), roots, terms);
                if (hasLevels)
                {
                    TensorPrimitives.Multiply(change[..length], roots.Slice(2 * length, length), terms[(2 * length)..]);
                }
            }

            curvatures.Add(hasLevels ? 3 * length : 2 * length);
        }

        for (var k = 0; k < changes.Length; k++)
        {
            slopes[k] += TensorPrimitives.Dot(gradient[_count..], changes[k].Span[_count..]);
        }

        return (curvatures.Sums(), slopes);
    }

    /// <summary>
    /// Sets the terms of a piece: its steps to the right, then those down, each times the root of its weight. Returns the gradient's part
    /// along it, which costs nothing while the piece is at hand.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float WeighSteps(ReadOnlySpan<float> change, ReadOnlySpan<float> gradient, ReadOnlySpan<float> roots, Span<float> terms)
    {
        var length = gradient.Length;
        ReadOnlySpan<Vector<float>> slope = First(gradient, length / Vector<float>.Count), here = First(change, slope.Length);
        ReadOnlySpan<Vector<float>> right = First(change[1..], slope.Length), below = First(change[_width..], slope.Length);
        ReadOnlySpan<Vector<float>> rightRoots = First(roots, slope.Length), downRoots = First(roots[length..], slope.Length);
        Span<Vector<float>> rightTerms = First(terms, slope.Length), downTerms = First(terms[length..], slope.Length);
        var sum = Vector<float>.Zero;
        for (var i = 0; i < slope.Length; i++)
        {
            rightTerms[i] = (right[i] - here[i]) * rightRoots[i];
            downTerms[i] = (below[i] - here[i]) * downRoots[i];
            sum += slope[i] * here[i];
        }

        return Vector.Sum(sum);
    }

    /// <summary>1 where the step to the right, and where the step down, joins two readable pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float> ToRight, Vector<float> ToBelow) Links(float* kinds, nint width, float* hasRight)
    {
        var here = Vector.MinNative(Vector.Load(kinds), Vector<float>.One);
        var toRight = Vector.MinNative(Vector.MinNative(here, Vector.Load(kinds + 1)), Vector.Load(hasRight));
        return (toRight, Vector.MinNative(here, Vector.Load(kinds + width)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float> Right, Vector<float> Down) Steps(float* x, nint width, Vector<float> toRight, Vector<float> toBelow) =>
        ((Vector.Load(x + 1) - Vector.Load(x)) * toRight, (Vector.Load(x + width) - Vector.Load(x)) * toBelow);

    /// <summary>The column of the next vector's first pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Next(nint column, nint width) => column + Vector<float>.Count is var next && next < width ? next : next % width;

    /// <summary>An edge's flanks belong to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> WithFlanks(float* sizes, nint width) => 0.2f
        * (Vector.Load(sizes) + Vector.Load(sizes - 1) + Vector.Load(sizes + 1) + Vector.Load(sizes - width) + Vector.Load(sizes + width));
}

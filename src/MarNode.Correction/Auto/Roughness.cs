using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>
/// The cost that a correction lowers, as reweighted least squares: a robust sum over the steps between readable neighbours, and a
/// weak pull toward the <see cref="TissueLevel"/>. Pixels are taken a vector at a time; the last few, short of a vector, do not count.
/// </summary>
internal sealed class Roughness
{
    /// <summary>Pixels are summed in pieces that stay in the cache.</summary>
    private const int Piece = 256;

    private readonly int _width, _count;
    private readonly float _steps;

    // Per pixel: 1 where the step to the right, the step down, or the pixel itself can be read, and the pull inside a ring of metal.
    private readonly float[] _right, _down, _readable, _enclosed;

    // The weights of the last linearisation, and its squared steps with a margin of one row at each end.
    private readonly float[] _rightWeights, _downWeights, _levelWeights, _sizes;

    public Roughness(Mask readable, Mask enclosed)
    {
        var (grid, length) = (new ImageGrid(readable.Width, readable.Height, 1), readable.Values.Length);
        (_width, _count) = (readable.Width, (length - readable.Width) / Vector<float>.Count * Vector<float>.Count);
        (_readable, _enclosed) = (readable.ToImage(grid).Pixels, enclosed.And(readable).ToImage(grid).Pixels);
        TensorPrimitives.Multiply(_enclosed, TissueLevel.EnclosedWeight, _enclosed);
        (_right, _down, _rightWeights, _downWeights, _levelWeights) = (new float[_count], new float[_count], new float[_count], new float[_count], new float[_count]);
        _sizes = new float[_count + 2 * _width];
        TensorPrimitives.Multiply(_readable.AsSpan(0, _count), _readable.AsSpan(1, _count), _right);
        TensorPrimitives.Multiply(_readable.AsSpan(0, _count), _readable.AsSpan(_width, _count), _down);
        for (var i = _width - 1; i < _count; i += _width)
        {
            _right[i] = 0;
        }

        _steps = Math.Max(TensorPrimitives.Sum(_down), 1);
    }

    public float MeanWeight => TensorPrimitives.Sum(_downWeights) / _steps;

    /// <summary>Fixes the weights at an image, and sets the force: the cost's derivative by each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearize(Image image, float edgeHu, EdgePenalty penalty, float levelWeight, Image force)
    {
        var (x, f, scale) = (image.Pixels, force.Pixels, 1 / (edgeHu * edgeHu));
        for (var i = 0; i < _count; i += Vector<float>.Count)
        {
            var (right, down) = ((At(x, i + 1) - At(x, i)) * At(_right, i), (At(x, i + _width) - At(x, i)) * At(_down, i));
            ((right * right + down * down) * scale).CopyTo(_sizes, i + _width);
        }

        Array.Clear(f);
        for (var i = 0; i < _count; i += Vector<float>.Count)
        {
            var weight = penalty == EdgePenalty.Linear
                ? Vector<float>.One / Vector.SquareRoot(Vector<float>.One + At(_sizes, i + _width))
                : Vector<float>.One / (Vector<float>.One + WithFlanks(i + _width));
            var (excess, pull) = TissueLevel.Pull(At(x, i), Vector.MaxNative(At(_readable, i) * levelWeight, At(_enclosed, i)));
            (weight * At(_right, i)).CopyTo(_rightWeights, i);
            (weight * At(_down, i)).CopyTo(_downWeights, i);
            pull.CopyTo(_levelWeights, i);
            var (right, down) = (At(_rightWeights, i) * (At(x, i + 1) - At(x, i)), At(_downWeights, i) * (At(x, i + _width) - At(x, i)));
            (At(f, i + _width) + down).CopyTo(f, i + _width);
            (At(f, i) + excess * pull - right - down).CopyTo(f, i);
        }

        for (var i = 0; i < _count; i += Vector<float>.Count)
        {
            (At(f, i + 1) + At(_rightWeights, i) * (At(x, i + 1) - At(x, i))).CopyTo(f, i + 1);
        }
    }

    /// <summary>The cost's second derivatives along each pair of changes, at the last linearisation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[,] Curvature(ReadOnlySpan<Image> changes)
    {
        var (sums, terms) = (new double[changes.Length, changes.Length], new float[changes.Length * 3 * Piece]);
        var weighted = new float[3 * Piece];
        for (var start = 0; start < _count; start += Piece)
        {
            var length = Math.Min(Piece, _count - start);
            for (var k = 0; k < changes.Length; k++)
            {
                var x = changes[k].Pixels;
                for (int at = 0, i = start; at < 3 * length; at += 3 * Vector<float>.Count, i += Vector<float>.Count)
                {
                    Term(At(x, i + 1) - At(x, i), At(_rightWeights, i), terms, k * 3 * Piece, weighted, at);
                    Term(At(x, i + _width) - At(x, i), At(_downWeights, i), terms, k * 3 * Piece, weighted, at + Vector<float>.Count);
                    Term(At(x, i), At(_levelWeights, i), terms, k * 3 * Piece, weighted, at + 2 * Vector<float>.Count);
                }

                for (var j = 0; j <= k; j++)
                {
                    sums[j, k] = sums[k, j] += TensorPrimitives.Dot(weighted.AsSpan(0, 3 * length), terms.AsSpan(j * 3 * Piece, 3 * length));
                }
            }
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> At(float[] values, int index) => new(values, index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Term(Vector<float> value, Vector<float> weight, float[] terms, int first, float[] weighted, int at)
    {
        value.CopyTo(terms, first + at);
        (value * weight).CopyTo(weighted, at);
    }

    /// <summary>An edge's flanks belong to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> WithFlanks(int i) => 0.2f * (At(_sizes, i) + At(_sizes, i - 1) + At(_sizes, i + 1) + At(_sizes, i - _width) + At(_sizes, i + _width));
}

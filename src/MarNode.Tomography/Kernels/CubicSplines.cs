using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>Ties each sample of a fine signal to four of a coarse one by a cubic B-spline. Gathering is the transpose of interpolating.</summary>
internal sealed class CubicSplines
{
    private readonly int[] _firsts;
    private readonly Vector128<float>[] _weights;

    /// <param name="count">The number of fine samples.</param>
    /// <param name="positionOf">Where each lies among the coarse ones.</param>
    public CubicSplines(int count, Func<int, double> positionOf)
    {
        _firsts = new int[count];
        _weights = new Vector128<float>[count];
        for (var i = 0; i < count; i++)
        {
            var position = positionOf(i);
            var t = (float)(position - Math.Floor(position));
            var u = 1 - t;
            _firsts[i] = (int)Math.Floor(position) - 1;
            _weights[i] = Vector128.Create(u * u * u, 4 - 6 * t * t + 3 * t * t * t, 4 - 6 * u * u + 3 * u * u * u, t * t * t) / 6;
        }
    }

    /// <summary>Sets the fine samples from <paramref name="start"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Interpolate(ReadOnlySpan<float> coarse, int start, Span<float> fine)
    {
        var firsts = _firsts.AsSpan(start, fine.Length);
        var weights = _weights.AsSpan(start, fine.Length);
        for (var i = 0; i < fine.Length; i++)
        {
            fine[i] = Vector128.Sum(weights[i] * Vector128.Create(coarse.Slice(firsts[i], 4)));
        }
    }

    /// <summary>Adds the fine samples from <paramref name="start"/> on to the coarse ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGathered(ReadOnlySpan<float> fine, int start, Span<float> coarse)
    {
        var firsts = _firsts.AsSpan(start, fine.Length);
        var weights = _weights.AsSpan(start, fine.Length);
        for (var i = 0; i < fine.Length;)
        {
            var first = firsts[i];
            var sum = Vector128<float>.Zero;
            for (; i < fine.Length && firsts[i] == first; i++)
            {
                sum += weights[i] * fine[i];
            }

            var to = coarse.Slice(first, 4);
            (to[0], to[1], to[2], to[3]) = (to[0] + sum[0], to[1] + sum[1], to[2] + sum[2], to[3] + sum[3]);
        }
    }

    /// <summary>Interpolates where each sample is a row of an image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddInterpolatedRows(ReadOnlySpan<float> coarse, Span<float> fine, int width)
    {
        for (var y = 0; y < _firsts.Length; y++)
        {
            for (var k = 0; k < 4; k++)
            {
                AddScaled(coarse.Slice((_firsts[y] + k) * width, width), _weights[y][k], fine.Slice(y * width, width));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGatheredRows(ReadOnlySpan<float> fine, Span<float> coarse, int width)
    {
        for (var y = 0; y < _firsts.Length; y++)
        {
            for (var k = 0; k < 4; k++)
            {
                AddScaled(fine.Slice(y * width, width), _weights[y][k], coarse.Slice((_firsts[y] + k) * width, width));
            }
        }
    }

    private static void AddScaled(ReadOnlySpan<float> row, float weight, Span<float> sum) => TensorPrimitives.MultiplyAddEstimate(row, weight, sum, sum);
}

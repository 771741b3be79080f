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

    /// <summary>The coarse samples that the fine ones from <paramref name="start"/> to before <paramref name="end"/> are tied to.</summary>
    public Range Reach(int start, int end) => Math.Min(_firsts[start], _firsts[end - 1])..(Math.Max(_firsts[start], _firsts[end - 1]) + 4);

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
            var weights = _weights[y];
            var row = fine.Slice(y * width, width);
            var four = coarse.Slice(_firsts[y] * width, 4 * width);
            var blocks = width / ShiftedSum.BlockLength * ShiftedSum.BlockLength;
            ShiftedSum.Add(row[..blocks], four, [new(0, weights[0]), new(width, weights[1]), new(2 * width, weights[2]), new(3 * width, weights[3])]);
            for (var k = 0; k < 4 && blocks < width; k++)
            {
                AddScaled(four[(k * width + blocks)..((k + 1) * width)], weights[k], row[blocks..]);
            }
        }
    }

    /// <summary>Gathers where each sample is a row of an image. The positions must rise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGatheredRows(ReadOnlySpan<float> fine, Span<float> coarse, int width)
    {
        var blocks = width / ShiftedSum.BlockLength * ShiftedSum.BlockLength;
        var taps = new Tap[_firsts.Length];
        for (int row = 0, top = 0; row < coarse.Length / width; row++)
        {
            while (top < _firsts.Length && _firsts[top] + 4 <= row)
            {
                top++;
            }

            var count = 0;
            var sum = coarse.Slice(row * width, width);
            for (var y = top; y < _firsts.Length && _firsts[y] <= row; y++)
            {
                var weight = _weights[y][row - _firsts[y]];
                taps[count++] = new Tap(y * width, weight);
                if (blocks < width)
                {
                    AddScaled(fine[(y * width + blocks)..((y + 1) * width)], weight, sum[blocks..]);
                }
            }

            ShiftedSum.Add(sum[..blocks], fine, taps.AsSpan(0, count));
        }
    }

    private static void AddScaled(ReadOnlySpan<float> row, float weight, Span<float> sum) => TensorPrimitives.MultiplyAddEstimate(row, weight, sum, sum);
}

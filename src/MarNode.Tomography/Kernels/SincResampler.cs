using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>Lanczos interpolation with a = 4, over eight samples. Linear interpolation would blur the fine streaks that have to be measured.</summary>
internal sealed unsafe class SincResampler
{
    public const int Width = 8;

    /// <summary>How many of the samples lie before the one at or below the position.</summary>
    public const int Lead = Width / 2 - 1;

    /// <summary>The weights are exact at as many fractions as a 512-bit register holds, and linear between them.</summary>
    private const int KnotBits = 4, Knots = 1 << KnotBits;

    /// <summary>A position is rounded to 1/512 of a sample. With 25 bits of fraction, two registers' 32 samples fit an int.</summary>
    private const int PhaseBits = 9, FractionBits = 25;
    private const long One = 1L << FractionBits;

    /// <summary>Up to this step, two registers hold all the samples that one register of results needs.</summary>
    private const double LongestRegisterStep = 1.5;

    /// <summary>The weights by phase; and by sample, the weights at the knots followed by their change from one phase to the next.</summary>
    private readonly float[] _byPhase = new float[Width << PhaseBits], _bySample = new float[Width * 2 * Knots];

    /// <param name="undoneVariance">A blur, in samples squared, to undo while resampling.</param>
    public SincResampler(double undoneVariance)
    {
        const int between = 1 << (PhaseBits - KnotBits);
        for (var knot = 0; knot < Knots; knot++)
        {
            var from = Weights((double)knot / Knots, undoneVariance);
            var to = Weights((knot + 1.0) / Knots, undoneVariance);
            for (var k = 0; k < Width; k++)
            {
                var change = (to[k] - from[k]) / between;
                (_bySample[2 * k * Knots + knot], _bySample[(2 * k + 1) * Knots + knot]) = (from[k], change);
                for (var phase = 0; phase < between; phase++)
                {
                    _byPhase[(knot * between + phase) * Width + k] = from[k] + phase * change;
                }
            }
        }
    }

    public static SincResampler Plain { get; } = new(0);

    public static float[] Weights(double fraction, double undoneVariance = 0)
    {
        const double h = 0.25;
        static double Sinc(double x) => x == 0 ? 1 : double.SinPi(x) / (Math.PI * x);
        static double Lanczos(double x) => Sinc(x) * Sinc(x / (Width / 2));
        Span<double> exact = stackalloc double[Width];
        var total = 0.0;
        for (var k = 0; k < Width; k++)
        {
            var x = k - Lead - fraction;

            // To first order, a blur adds half its variance times the second derivative, here a central difference.
            var blur = undoneVariance == 0 ? 0 : undoneVariance / 2 * (Lanczos(x - h) - 2 * Lanczos(x) + Lanczos(x + h)) / (h * h);
            exact[k] = Lanczos(x) - blur;
            total += exact[k];
        }

        var weights = new float[Width];
        for (var k = 0; k < Width; k++)
        {
            weights[k] = (float)(exact[k] / total);
        }

        return weights;
    }

    /// <summary>samples[i] = gain · source(start + i · step). The source is zero beyond its ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Resample(ReadOnlySpan<float> source, double start, double step, float gain, Span<float> samples, InstructionSet instructions)
    {
        var position = (long)Math.Round((start - Lead) * One) + (One >> (PhaseBits + 1));
        var stride = (long)Math.Round(step * One);
        if (instructions == InstructionSet.Avx512 && Avx512F.IsSupported && Math.Abs(step) <= LongestRegisterStep)
        {
            InRegisters(source, position, (int)stride, gain, samples);
            return;
        }

        if (instructions is InstructionSet.Avx512 or InstructionSet.Avx2 && Avx2.IsSupported)
        {
            InEights(source, position, stride, gain, samples);
            return;
        }

        fixed (float* table = _byPhase, first = source)
        {
            for (var i = 0; i < samples.Length; i++, position += stride)
            {
                var index = position >> FractionBits;
                var weights = WeightsAt(table, position);
                if (index < 0 || index > source.Length - Width || instructions == InstructionSet.Scalar)
                {
                    samples[i] = gain * Scalar(source, index, weights);
                }
                else
                {
                    var lower = Vector128.Load(first + index) * Vector128.Load(weights);
                    var upper = Vector128.Load(first + index + 4) * Vector128.Load(weights + 4);
                    samples[i] = gain * Vector128.Sum(lower + upper);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float* WeightsAt(float* table, long position) =>
        table + ((position >> (FractionBits - PhaseBits)) & ((1 << PhaseBits) - 1)) * Width;

    private static float Scalar(ReadOnlySpan<float> source, long index, float* weights)
    {
        var sum = 0f;
        for (var at = Math.Max(index, 0); at < Math.Min(index + Width, source.Length); at++)
        {
            sum += weights[at - index] * source[(int)at];
        }

        return sum;
    }

    /// <summary>The terms of the sample at a position, which then moves on. <paramref name="isInner"/> says that they all lie within the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> NextTerms(float* table, float* source, int length, ref long position, long stride, bool isInner)
    {
        var (index, weights) = (position >> FractionBits, Vector256.Load(WeightsAt(table, position)));
        position += stride;
        if (isInner)
        {
            return weights * Vector256.Load(source + index);
        }

        var indexes = Vector256<int>.Indices + Vector256.Create((int)index);
        var isWithin = Vector256.LessThan(indexes.AsUInt32(), Vector256.Create((uint)length));
        return weights * Avx.MaskLoad(source + index, isWithin.AsSingle());
    }

    /// <summary>Summing the terms of eight samples together takes far fewer shuffles than summing each sample's alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InEights(ReadOnlySpan<float> source, long position, long stride, float gain, Span<float> samples)
    {
        var (length, innerEnd) = (source.Length, (ulong)(Math.Max(source.Length - Width + 1, 0) * One));
        fixed (float* table = _byPhase, from = source, to = samples)
        {
            for (var done = 0; done < samples.Length; done += Width)
            {
                Vector256<float> a, b;
                if ((ulong)position < innerEnd && (ulong)(position + (Width - 1) * stride) < innerEnd)
                {
                    a = NextFour(table, from, length, ref position, stride, isInner: true);
                    b = NextFour(table, from, length, ref position, stride, isInner: true);
                }
                else
                {
                    a = NextFour(table, from, length, ref position, stride, isInner: false);
                    b = NextFour(table, from, length, ref position, stride, isInner: false);
                }

                var sums = gain * (Avx.Permute2x128(a, b, 0x20) + Avx.Permute2x128(a, b, 0x31));
                if (done + Width <= samples.Length)
                {
                    sums.Store(to + done);
                }
                else
                {
                    var isWanted = Vector256.LessThan(Vector256<int>.Indices, Vector256.Create(samples.Length - done));
                    Avx.MaskStore(to + done, isWanted.AsSingle(), sums);
                }
            }
        }
    }

    /// <summary>Four samples, each as the sum of its place in the lower and in the upper half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> NextFour(float* table, float* source, int length, ref long position, long stride, bool isInner)
    {
        var a = NextTerms(table, source, length, ref position, stride, isInner);
        var b = NextTerms(table, source, length, ref position, stride, isInner);
        var c = NextTerms(table, source, length, ref position, stride, isInner);
        var d = NextTerms(table, source, length, ref position, stride, isInner);
        var (ab, cd) = (Avx.UnpackLow(a, b) + Avx.UnpackHigh(a, b), Avx.UnpackLow(c, d) + Avx.UnpackHigh(c, d));
        return Avx.Shuffle(ab, cd, 0x44) + Avx.Shuffle(ab, cd, 0xEE);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> LoadWithin(float* source, int length, int first)
    {
        var indexes = Vector512<int>.Indices + Vector512.Create(first);
        var isWithin = Vector512.LessThan(indexes.AsUInt32(), Vector512.Create((uint)length));
        return Avx512F.MaskLoad(source + first, isWithin.AsSingle(), Vector512<float>.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InRegisters(ReadOnlySpan<float> source, long position, int stride, float gain, Span<float> samples)
    {
        const int lanes = 16;
        var strides = Vector512<int>.Indices * stride;
        var back = Math.Min(0, (lanes - 1) * stride);
        fixed (float* table = _bySample, from = source, to = samples)
        {
            for (var done = 0; done < samples.Length; done += lanes, position += (long)lanes * stride)
            {
                var first = (int)((position + back) >> FractionBits);
                var low = LoadWithin(from, source.Length, first);
                var high = LoadWithin(from, source.Length, first + lanes);
                var places = strides + Vector512.Create((int)(position - first * One));
                var index = places >> FractionBits;
                var knot = places >> (FractionBits - KnotBits);
                var phase = Vector512.ConvertToSingle((places >> (FractionBits - PhaseBits)) & Vector512.Create((1 << (PhaseBits - KnotBits)) - 1));
                var sum = Vector512<float>.Zero;
                for (var row = table; row < table + Width * 2 * Knots; row += 2 * Knots, index += Vector512<int>.One)
                {
                    var change = Avx512F.PermuteVar16x32(Vector512.Load(row + Knots), knot);
                    var atKnot = Avx512F.PermuteVar16x32(Vector512.Load(row), knot);
                    var weight = Avx512F.FusedMultiplyAdd(change, phase, atKnot);
                    sum = Avx512F.FusedMultiplyAdd(weight, Avx512F.PermuteVar16x32x2(low, index, high), sum);
                }

                var isWanted = Vector512.LessThan(Vector512<int>.Indices, Vector512.Create(samples.Length - done));
                Avx512F.MaskStore(to + done, isWanted.AsSingle(), sum * gain);
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// Lines of samples that are read many times, as <see cref="StretchedSum"/> reads them. Of the two samples around any
/// position one is even and one is odd. With the two kinds held apart, one permutation of each serves eight sums, for
/// half the work. It is the inner loop of FDK.
/// </summary>
internal sealed unsafe class EvenOddLines(int lines, int length, InstructionSet instructions)
{
    private const int Lanes = StretchedSum.Lanes;

    /// <summary>
    /// A line's end values are repeated so often, and vectors may load up to as many floats beyond that.
    /// </summary>
    private const int Pad = 32;

    /// <summary>Positions are whole numbers, with so many binary places.</summary>
    private const int Places = 18;

    /// <summary>
    /// Up to the first step, eight sums read within eight pairs. Beyond the second, vectors gain little.
    /// </summary>
    private const float OneWindowStep = 1.85f, LongestVectorStep = 6;

    private readonly int _pairs = (length + 1) / 2 + Pad;
    private readonly float[] _values = new float[lines * 2 * ((length + 1) / 2 + Pad) + Pad];
    private readonly bool _isVectorised = instructions != InstructionSet.Scalar && Avx2.IsSupported && Fma.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int line, ReadOnlySpan<float> samples)
    {
        var even = _values.AsSpan(2 * line * _pairs, _pairs);
        var odd = _values.AsSpan((2 * line + 1) * _pairs, _pairs);
        even[..(Pad / 2)].Fill(samples[0]);
        odd[..(Pad / 2)].Fill(samples[0]);
        even[((Pad + length) / 2)..].Fill(samples[length - 1]);
        odd[((Pad + length) / 2)..].Fill(samples[length - 1]);
        for (var pair = 0; pair < length / 2; pair++)
        {
            even[Pad / 2 + pair] = samples[2 * pair];
            odd[Pad / 2 + pair] = samples[2 * pair + 1];
        }
    }

    /// <summary>
    /// sum[i] += weight · lines(line, start + i · step), bilinearly, for each of eight sums that follow one another. A
    /// line keeps its end values for ever.
    /// </summary>
    /// <param name="sums">The eight, each a multiple of <see cref="StretchedSum.Lanes"/> long.</param>
    /// <param name="line">A fractional line, short of the last.</param>
    /// <param name="weight">The factor.</param>
    /// <param name="start">Where a sum's first value reads.</param>
    /// <param name="step">How much further each next one reads; positive.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public void AddTo(
        Span<float> sums, Vector256<float> line, Vector256<float> weight, Vector256<float> start, Vector256<float> step)
    {
        var count = sums.Length / Lanes;
        var last = start + step * (count - 1);
        if (!(Vector256.GreaterThanOrEqualAll(line, default) && Vector256.LessThanAll(line, Vector256.Create(lines - 1f))
            && Vector256.GreaterThanAll(step, default) && last - last == default) || sums.Length % (Lanes * Lanes) != 0)
        {
            throw new ArgumentOutOfRangeException(nameof(line));
        }

        // With the nearer line's share taken out, a blend of the two is one operation.
        var nearer = Vector256.Round(line);
        var offset = line - nearer;
        var share = Vector256<float>.One - Vector256.Abs(offset);
        Reads reads;
        reads.Line = Vector256.ConvertToInt32Native(nearer) * (2 * _pairs);
        reads.ToFurther = (offset.AsInt32() >> 31 | Vector256<int>.One) * (2 * _pairs);
        reads.Ratio = Vector256.Abs(offset) / share;
        reads.Weight = weight * share;
        reads.Start = start;
        reads.Step = step;
        fixed (float* to = sums, values = _values)
        {
            var isUsual = _isVectorised && Vector256.LessThanAll(step, Vector256.Create(OneWindowStep))
                && Vector256.GreaterThanAll(start, Vector256.Create(1f - Pad))
                && Vector256.LessThanAll(last, Vector256.Create(length + Pad - 3f));
            for (var i = 0; i < Lanes; i++)
            {
                var read = new Read((float*)&reads + i);
                if (isUsual)
                {
                    AddVectors<OneWindow>(to + i * count, to + (i + 1) * count, values, read, read.Start);
                }
                else
                {
                    AddAny(to + i * count, count, values, read);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void AddAny(float* sum, int count, float* values, Read read)
    {
        // Vectors whose positions all lie within the padded line.
        var (start, step) = (read.Start, read.Step);
        var (from, end) = (0, _isVectorised && step <= LongestVectorStep ? count : 0);
        while (from < end && start + from * step < 1 - Pad)
        {
            from += Lanes;
        }

        while (end > from && start + (end - 1) * step > length + Pad - 3)
        {
            end -= Lanes;
        }

        AddScalar(sum, 0, from, values, read);
        AddScalar(sum, end, count, values, read);
        if (end > from)
        {
            AddVectors<ManyWindows>(sum + from, sum + end, values, read, start + from * step);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddScalar(float* sum, int from, int end, float* values, Read read)
    {
        var line = values + read.Line;
        for (var i = from; i < end; i++)
        {
            var position = float.ClampNative(read.Start + i * read.Step, 0, length - 1) + Pad;
            var below = float.ConvertToIntegerNative<int>(position);
            var low = line + (below & 1) * _pairs + (below >> 1);
            var high = line + (~below & 1) * _pairs + ((below + 1) >> 1);
            var lowValue = *low + read.Ratio * low[read.ToFurther];
            var highValue = *high + read.Ratio * high[read.ToFurther];
            sum[i] += read.Weight * (lowValue + (position - below) * (highValue - lowValue));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddVectors<TWindows>(float* sum, float* end, float* values, Read read, float start)
        where TWindows : struct
    {
        const int perSample = 1 << Places;
        var position = float.ConvertToIntegerNative<long>(start * perSample) + Pad * perSample;
        var perSum = float.ConvertToIntegerNative<long>(read.Step * perSample + 0.5f);
        var reach = float.ConvertToIntegerNative<int>(((Lanes - 1) * read.Step + 3) / 2);

        // Positions are held from the start of a window, which moves on by whole pairs.
        var inPair = Vector256.Create(2 * perSample - 1);
        var first = Vector256.Create((int)position);
        var perVector = Vector256.Create((int)(Lanes * perSum));
        var lanes = Vector256<int>.Indices * (int)perSum;

        var weight = Vector256.Create(read.Weight);
        var ratio = Vector256.Create(read.Ratio);
        var evens = values + read.Line;
        float* odds = evens + _pairs, otherEvens = evens + read.ToFurther, otherOdds = odds + read.ToFurther;
        for (; sum < end; sum += Lanes)
        {
            var window = position >> (Places + 1);
            var within = (first & inPair) + lanes;
            var oddPlaces = within >> (Places + 1);
            var evenPlaces = (within + Vector256.Create(perSample)) >> (Places + 1);
            var even = Pick(evens + window, otherEvens + window, ratio, evenPlaces);
            var odd = Pick(odds + window, otherOdds + window, ratio, oddPlaces);
            for (var pairs = Lanes; typeof(TWindows) == typeof(ManyWindows) && pairs <= reach; pairs += Lanes)
            {
                // A permutation reads the low three bits of a place, and a blend reads a sign.
                var (at, passed) = (window + pairs, Vector256.Create(pairs));
                even = Avx.BlendVariable(
                    Pick(evens + at, otherEvens + at, ratio, evenPlaces), even, (evenPlaces - passed).AsSingle());
                odd = Avx.BlendVariable(
                    Pick(odds + at, otherOdds + at, ratio, oddPlaces), odd, (oddPlaces - passed).AsSingle());
            }

            // With the pair shifted out, what is left is the distance from the nearest even sample, with its sign.
            var fromEven = Vector256.Abs(Vector256.ConvertToSingle(within << (31 - Places)));
            var value = Fma.MultiplyAdd(fromEven * (1f / (1L << 31)), odd - even, even);
            Fma.MultiplyAdd(weight, value, Vector256.Load(sum)).Store(sum);
            position += Lanes * perSum;
            first += perVector;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pick(float* line, float* other, Vector256<float> ratio, Vector256<int> places) =>
        Avx2.PermuteVar8x32(Fma.MultiplyAdd(ratio, Vector256.Load(other), Vector256.Load(line)), places);

    /// <summary>Weight · (the nearer Line + Ratio · the one that lies ToFurther floats from it), for each sum.</summary>
    private struct Reads
    {
        public Vector256<int> Line, ToFurther;
        public Vector256<float> Ratio, Weight, Start, Step;
    }

    /// <summary>One lane of <see cref="Reads"/>.</summary>
    private readonly struct Read(float* lane)
    {
        public int Line => *(int*)lane;

        public int ToFurther => *(int*)(lane + Lanes);

        public float Ratio => lane[2 * Lanes];

        public float Weight => lane[3 * Lanes];

        public float Start => lane[4 * Lanes];

        public float Step => lane[5 * Lanes];
    }

    /// <summary>These choose between two compiled forms of the loop.</summary>
    private struct OneWindow;

    private struct ManyWindows;
}

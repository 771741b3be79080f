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

    /// <summary>Positions are held to so many binary places, with which a float adds them exactly.</summary>
    private const int Places = 18;

    /// <summary>
    /// Floats of this size are even numbers, so adding it leaves the nearest pair in the lowest bits.
    /// </summary>
    private const float Rounder = 3 << 23;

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
    /// sum[i] += weight · lines(line, start + i · step), bilinearly. A line keeps its end values for ever.
    /// </summary>
    /// <param name="sum">The sums, a multiple of <see cref="StretchedSum.Lanes"/>.</param>
    /// <param name="line">A fractional line, short of the last.</param>
    /// <param name="weight">The factor.</param>
    /// <param name="start">Where the first sum reads.</param>
    /// <param name="step">How much further each next one reads; positive.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> sum, double line, float weight, float start, float step)
    {
        if (!(line >= 0 && line < lines - 1 && step > 0) || sum.Length % Lanes != 0 || !float.IsFinite(start + step))
        {
            throw new ArgumentOutOfRangeException(nameof(line));
        }

        // With the nearer line's share taken out, a blend of the two is one operation.
        var nearer = double.ConvertToIntegerNative<int>(line + 0.5);
        var offset = (float)(line - nearer);
        var toFurther = (BitConverter.SingleToInt32Bits(offset) >> 31 | 1) * 2 * _pairs;
        var blend = new Blend(toFurther, Math.Abs(offset) / (1 - Math.Abs(offset)), weight * (1 - Math.Abs(offset)));

        // Vectors whose positions all lie within the padded line.
        var (from, end) = (0, _isVectorised && step <= LongestVectorStep ? sum.Length : 0);
        while (from < end && start + from * step < 1 - Pad)
        {
            from += Lanes;
        }

        while (end > from && start + (end - 1) * step > length + Pad - 3)
        {
            end -= Lanes;
        }

        fixed (float* to = sum, values = &_values[2 * nearer * _pairs])
        {
            if (end - from < sum.Length)
            {
                AddScalar(to, 0, from, values, blend, start, step);
                AddScalar(to, end, sum.Length, values, blend, start, step);
            }

            var position = (double)start + from * step + Pad;
            if (end > from && step < OneWindowStep)
            {
                AddVectors<OneWindow>(to + from, to + end, values, blend, position, step);
            }
            else if (end > from)
            {
                AddVectors<ManyWindows>(to + from, to + end, values, blend, position, step);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddScalar(float* sum, int from, int end, float* line, Blend blend, float start, float step)
    {
        for (var i = from; i < end; i++)
        {
            var position = float.ClampNative(start + i * step, 0, length - 1) + Pad;
            var below = float.ConvertToIntegerNative<int>(position);
            var low = line + (below & 1) * _pairs + (below >> 1);
            var high = line + (~below & 1) * _pairs + ((below + 1) >> 1);
            var lowValue = *low + blend.Ratio * low[blend.ToFurther];
            var highValue = *high + blend.Ratio * high[blend.ToFurther];
            sum[i] += blend.Weight * (lowValue + (position - below) * (highValue - lowValue));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddVectors<TWindows>(
        float* sum, float* end, float* evens, Blend blend, double start, float step)
        where TWindows : struct
    {
        const int perSample = 1 << Places;
        var position = double.ConvertToIntegerNative<long>(start * perSample);
        var perSum = float.ConvertToIntegerNative<long>(step * perSample + 0.5f);
        var reach = float.ConvertToIntegerNative<int>(((Lanes - 1) * step + 3) / 2);

        // Positions are held from the start of a window, which moves on by one of two numbers of pairs.
        var window = position >> (Places + 1);
        var fewestPairs = (Lanes * perSum) >> (Places + 1);
        var move = (float)((Lanes * perSum) & (2 * perSample - 1)) / perSample;
        var moves = new Vector2(move, move - 2);
        var within = Fma.MultiplyAdd(
            Vector256<float>.Indices,
            Vector256.Create((float)perSum / perSample),
            Vector256.Create((float)(position & (2 * perSample - 1)) / perSample));

        var weight = Vector256.Create(blend.Weight);
        var ratio = Vector256.Create(blend.Ratio);
        float* odds = evens + _pairs, otherEvens = evens + blend.ToFurther, otherOdds = odds + blend.ToFurther;
        var rounder = Vector256.Create(Rounder);
        for (; sum < end; sum += Lanes)
        {
            var nearestEven = within + rounder;
            var evenPlaces = nearestEven.AsInt32();
            var oddPlaces = (within - Vector256<float>.One + rounder).AsInt32();
            var even = Pick(evens + window, otherEvens + window, ratio, evenPlaces);
            var odd = Pick(odds + window, otherOdds + window, ratio, oddPlaces);
            for (var pairs = Lanes; typeof(TWindows) == typeof(ManyWindows) && pairs <= reach; pairs += Lanes)
            {
                // A permutation reads the low three bits of a place, and a blend reads a sign.
                var (at, first) = (window + pairs, rounder.AsInt32() + Vector256.Create(pairs));
                even = Avx.BlendVariable(
                    Pick(evens + at, otherEvens + at, ratio, evenPlaces), even, (evenPlaces - first).AsSingle());
                odd = Avx.BlendVariable(
                    Pick(odds + at, otherOdds + at, ratio, oddPlaces), odd, (oddPlaces - first).AsSingle());
            }

            var oddShare = Vector256.Abs(within - (nearestEven - rounder));
            Fma.MultiplyAdd(weight, Fma.MultiplyAdd(oddShare, odd - even, even), Vector256.Load(sum)).Store(sum);
            position += Lanes * perSum;
            var next = position >> (Places + 1);
            within += Avx.BroadcastScalarToVector256((float*)&moves + (next - window - fewestPairs));
            window = next;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Pick(float* line, float* other, Vector256<float> ratio, Vector256<int> places) =>
        Avx2.PermuteVar8x32(Fma.MultiplyAdd(ratio, Vector256.Load(other), Vector256.Load(line)), places);

    /// <summary>Weight · (the nearer line + Ratio · the one that lies ToFurther floats from it).</summary>
    private readonly record struct Blend(nint ToFurther, float Ratio, float Weight);

    /// <summary>These choose between two compiled forms of the loop.</summary>
    private struct OneWindow;

    private struct ManyWindows;
}

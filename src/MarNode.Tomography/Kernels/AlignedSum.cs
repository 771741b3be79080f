using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// <see cref="ShiftedSum"/> on AVX-512. There every unaligned load straddles two cache lines, so whole lines are loaded instead and
/// shifted in registers.
/// </summary>
internal static unsafe class AlignedSum
{
    private const int Lanes = 16;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps)
    {
        fixed (float* to = sum, from = source)
        {
            for (var done = 0; done < sum.Length;)
            {
                var vectors = ((sum.Length - done) / Lanes) switch
                {
                    1 => Block<One>(to + done, from + done, taps),
                    2 => Block<Two>(to + done, from + done, taps),
                    3 => Block<Plus<Two, One>>(to + done, from + done, taps),
                    4 => Block<Four>(to + done, from + done, taps),
                    5 => Block<Plus<Four, One>>(to + done, from + done, taps),
                    6 => Block<Plus<Four, Two>>(to + done, from + done, taps),
                    7 => Block<Plus<Four, Plus<Two, One>>>(to + done, from + done, taps),
                    _ => Block<Plus<Four, Four>>(to + done, from + done, taps),
                };
                done += vectors * Lanes;
            }
        }
    }

    /// <summary>Sums up to eight vectors in registers, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Block<TVectors>(float* to, float* from, ReadOnlySpan<Tap> taps)
        where TVectors : struct, IVectorCount
    {
        Vector512<float> a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        foreach (ref readonly var tap in taps)
        {
            // The line that holds the float before the first: with it, no line lies wholly past the source's end.
            var line = (float*)((nuint)(from + tap.Offset - 1) & ~(nuint)63);
            var shift = Vector512<int>.Indices + Vector512.Create((int)((nuint)(from + tap.Offset) - (nuint)line) >> 2);
            var weight = Vector512.Create(tap.Weight);
            var lower = Vector512.Load(line);
            Step<TVectors>(0, line, shift, weight, ref lower, ref a);
            Step<TVectors>(1, line, shift, weight, ref lower, ref b);
            Step<TVectors>(2, line, shift, weight, ref lower, ref c);
            Step<TVectors>(3, line, shift, weight, ref lower, ref d);
            Step<TVectors>(4, line, shift, weight, ref lower, ref e);
            Step<TVectors>(5, line, shift, weight, ref lower, ref f);
            Step<TVectors>(6, line, shift, weight, ref lower, ref g);
            Step<TVectors>(7, line, shift, weight, ref lower, ref h);
        }

        Store<TVectors>(0, to, a);
        Store<TVectors>(1, to, b);
        Store<TVectors>(2, to, c);
        Store<TVectors>(3, to, d);
        Store<TVectors>(4, to, e);
        Store<TVectors>(5, to, f);
        Store<TVectors>(6, to, g);
        Store<TVectors>(7, to, h);
        return TVectors.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TVectors>(int index, float* line, Vector512<int> shift, Vector512<float> weight, ref Vector512<float> lower, ref Vector512<float> total)
        where TVectors : struct, IVectorCount
    {
        if (index < TVectors.Count)
        {
            var upper = Vector512.Load(line + (index + 1) * Lanes);
            total = Avx512F.FusedMultiplyAdd(weight, Avx512F.PermuteVar16x32x2(lower, shift, upper), total);
            lower = upper;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TVectors>(int index, float* to, Vector512<float> total)
        where TVectors : struct, IVectorCount
    {
        if (index < TVectors.Count)
        {
            (Vector512.Load(to + index * Lanes) + total).Store(to + index * Lanes);
        }
    }
}

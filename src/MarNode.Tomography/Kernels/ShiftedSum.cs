using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// sum[i] += Σ weight · source[offset + i]. Parallel projection, back projection and the ramp filter all reduce to this,
/// which needs no gathers and keeps its sums in registers.
/// </summary>
internal static unsafe class ShiftedSum
{
    /// <summary>The length of a sum is a multiple of this: the floats of a cache line, and of the widest register.</summary>
    public const int BlockLength = 16;

    public static InstructionSet Fastest =>
        Vector512.IsHardwareAccelerated ? InstructionSet.Avx512
        : Vector256.IsHardwareAccelerated ? InstructionSet.Avx2
        : InstructionSet.Portable;

    public static int RoundUp(int length) => (length + BlockLength - 1) / BlockLength * BlockLength;

    public static void Add(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps) => Add(sum, source, taps, Fastest);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps, InstructionSet instructions)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sum.Length % BlockLength, 0);
        var lastOffset = source.Length - sum.Length;
        foreach (var tap in taps)
        {
            if (tap.Offset < 0 || tap.Offset > lastOffset)
            {
                throw new ArgumentOutOfRangeException(nameof(taps));
            }
        }

        AddWithin(sum, source, taps, instructions);
    }

    /// <summary>
    /// The same for a filter, whose taps have the offsets 0, 1, 2 and so on. Checking each would cost a short sum as much as making it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<float> sum, ReadOnlySpan<float> source, FirFilter filter, InstructionSet instructions)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sum.Length % BlockLength, 0);
        AddWithin(sum, source[..(sum.Length + filter.Taps.Length - 1)], filter.Taps, instructions);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddWithin(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps, InstructionSet instructions)
    {
        switch (instructions)
        {
            case InstructionSet.Avx512 when Avx512F.IsSupported:
                AlignedSum.Add(sum, source, taps);
                break;
            case InstructionSet.Avx512 or InstructionSet.Avx2:
                Add<Lanes256, Vector256<float>>(sum, source, taps);
                break;
            case InstructionSet.Portable:
                Add<Lanes128, Vector128<float>>(sum, source, taps);
                break;
            default:
                AddScalar(sum, source, taps);
                break;
        }
    }

    private static void AddScalar(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps)
    {
        foreach (var tap in taps)
        {
            for (var i = 0; i < sum.Length; i++)
            {
                sum[i] += tap.Weight * source[tap.Offset + i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<TLanes, TVector>(Span<float> sum, ReadOnlySpan<float> source, ReadOnlySpan<Tap> taps)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var n = TLanes.Count;
        fixed (float* firstSum = sum, firstSource = source)
        {
            // Eight independent sums hide the latency of a multiply-add. A block length is an even number of these vectors.
            for (var done = 0; done < sum.Length;)
            {
                float* to = firstSum + done, from = firstSource + done;
                done += n * ((sum.Length - done) / n) switch
                {
                    2 => Block<TLanes, TVector, Two>(to, from, taps),
                    4 => Block<TLanes, TVector, Four>(to, from, taps),
                    6 => Block<TLanes, TVector, Plus<Four, Two>>(to, from, taps),
                    _ => Block<TLanes, TVector, Plus<Four, Four>>(to, from, taps),
                };
            }
        }
    }

    /// <summary>Sums some vectors in registers, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Block<TLanes, TVector, TVectors>(float* to, float* from, ReadOnlySpan<Tap> taps)
        where TLanes : ILanes<TVector>
        where TVector : struct
        where TVectors : struct, IVectorCount
    {
        TVector a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
        foreach (ref readonly var tap in taps)
        {
            var shifted = from + tap.Offset;
            var weight = TLanes.Broadcast(tap.Weight);
            StepPair<TLanes, TVector, TVectors>(0, shifted, weight, ref a, ref b);
            StepPair<TLanes, TVector, TVectors>(2, shifted, weight, ref c, ref d);
            StepPair<TLanes, TVector, TVectors>(4, shifted, weight, ref e, ref f);
            StepPair<TLanes, TVector, TVectors>(6, shifted, weight, ref g, ref h);
        }

        StorePair<TLanes, TVector, TVectors>(0, to, a, b);
        StorePair<TLanes, TVector, TVectors>(2, to, c, d);
        StorePair<TLanes, TVector, TVectors>(4, to, e, f);
        StorePair<TLanes, TVector, TVectors>(6, to, g, h);
        return TVectors.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StepPair<TLanes, TVector, TVectors>(int index, float* from, TVector weight, ref TVector first, ref TVector second)
        where TLanes : ILanes<TVector>
        where TVector : struct
        where TVectors : struct, IVectorCount
    {
        if (index < TVectors.Count)
        {
            first = TLanes.MultiplyAdd(weight, TLanes.Load(from + index * TLanes.Count), first);
            second = TLanes.MultiplyAdd(weight, TLanes.Load(from + (index + 1) * TLanes.Count), second);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StorePair<TLanes, TVector, TVectors>(int index, float* to, TVector first, TVector second)
        where TLanes : ILanes<TVector>
        where TVector : struct
        where TVectors : struct, IVectorCount
    {
        if (index < TVectors.Count)
        {
            to += index * TLanes.Count;
            TLanes.Store(TLanes.Add(first, TLanes.Load(to)), to);
            TLanes.Store(TLanes.Add(second, TLanes.Load(to + TLanes.Count)), to + TLanes.Count);
        }
    }
}

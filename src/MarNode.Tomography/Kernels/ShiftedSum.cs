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
            // Eight independent sums hide the latency of a multiply-add. Blocks of three and of one take the rest.
            var done = 0;
            for (; done + 8 * n <= sum.Length; done += 8 * n)
            {
                var to = firstSum + done;
                TVector a = TLanes.Load(to), b = TLanes.Load(to + n), c = TLanes.Load(to + 2 * n), d = TLanes.Load(to + 3 * n);
                TVector e = TLanes.Load(to + 4 * n), f = TLanes.Load(to + 5 * n), g = TLanes.Load(to + 6 * n), h = TLanes.Load(to + 7 * n);
                foreach (ref readonly var tap in taps)
                {
                    var from = firstSource + done + tap.Offset;
                    var weight = TLanes.Broadcast(tap.Weight);
                    a = TLanes.MultiplyAdd(weight, TLanes.Load(from), a);
                    b = TLanes.MultiplyAdd(weight, TLanes.Load(from + n), b);
                    c = TLanes.MultiplyAdd(weight, TLanes.Load(from + 2 * n), c);
                    d = TLanes.MultiplyAdd(weight, TLanes.Load(from + 3 * n), d);
                    e = TLanes.MultiplyAdd(weight, TLanes.Load(from + 4 * n), e);
                    f = TLanes.MultiplyAdd(weight, TLanes.Load(from + 5 * n), f);
                    g = TLanes.MultiplyAdd(weight, TLanes.Load(from + 6 * n), g);
                    h = TLanes.MultiplyAdd(weight, TLanes.Load(from + 7 * n), h);
                }

                TLanes.Store(a, to);
                TLanes.Store(b, to + n);
                TLanes.Store(c, to + 2 * n);
                TLanes.Store(d, to + 3 * n);
                TLanes.Store(e, to + 4 * n);
                TLanes.Store(f, to + 5 * n);
                TLanes.Store(g, to + 6 * n);
                TLanes.Store(h, to + 7 * n);
            }

            for (; done + 3 * n <= sum.Length; done += 3 * n)
            {
                var to = firstSum + done;
                TVector a = TLanes.Load(to), b = TLanes.Load(to + n), c = TLanes.Load(to + 2 * n);
                foreach (ref readonly var tap in taps)
                {
                    var from = firstSource + done + tap.Offset;
                    var weight = TLanes.Broadcast(tap.Weight);
                    a = TLanes.MultiplyAdd(weight, TLanes.Load(from), a);
                    b = TLanes.MultiplyAdd(weight, TLanes.Load(from + n), b);
                    c = TLanes.MultiplyAdd(weight, TLanes.Load(from + 2 * n), c);
                }

                TLanes.Store(a, to);
                TLanes.Store(b, to + n);
                TLanes.Store(c, to + 2 * n);
            }

            for (; done < sum.Length; done += n)
            {
                var a = TLanes.Load(firstSum + done);
                foreach (ref readonly var tap in taps)
                {
                    a = TLanes.MultiplyAdd(TLanes.Broadcast(tap.Weight), TLanes.Load(firstSource + done + tap.Offset), a);
                }

                TLanes.Store(a, firstSum + done);
            }
        }
    }
}

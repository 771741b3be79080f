using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>
/// Sums shifted stretches of a source into one profile, and adds that profile to a target at several shifts. That costs the number of
/// stretches plus the number of shifts, where adding each to each would cost their product. It is the inner loop of
/// <see cref="ParallelBeam.ShearProjector"/> in both directions: from lines to views, and from views to lines.
/// </summary>
internal static unsafe class FactoredSum
{
    /// <summary>The longest profile. At this length it takes 13 KB of the stack, and stays in the first-level cache.</summary>
    public const int MaxLength = 1024;

    /// <summary>How far beyond the ends of a profile the source and the target must reach, for vectors that start early to be aligned.</summary>
    public const int Margin = 2 * ShiftedSum.BlockLength;

    private const int Padded = MaxLength + 2 * Margin;

    /// <param name="source">A signal in <see cref="HalfSteps"/>.</param>
    /// <param name="from">Where in the source the profile's sample 0 is read.</param>
    /// <param name="target">Whole samples.</param>
    /// <param name="to">Where in the target the profile's sample 0 lands.</param>
    /// <param name="segments">The stretches of the profile to make. Each is a multiple of <see cref="ShiftedSum.BlockLength"/> long.</param>
    /// <param name="instructions">The kernel's form.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        ReadOnlySpan<float> source,
        ReadOnlySpan<Shift> from,
        Span<float> target,
        ReadOnlySpan<Shift> to,
        ReadOnlySpan<(int Start, int Length)> segments,
        InstructionSet instructions)
    {
        if (segments.IsEmpty)
        {
            return;
        }

        var (first, end) = (int.MaxValue, int.MinValue);
        foreach (var (start, length) in segments)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(length % ShiftedSum.BlockLength, 0);
            ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)length, (uint)MaxLength);
            (first, end) = (Math.Min(first, start), Math.Max(end, start + length));
        }

        CheckWithin(from, first, end, source.Length / 2);
        CheckWithin(to, first, end, target.Length);
        switch (instructions)
        {
            case InstructionSet.Avx512:
                Add<Lanes512, Vector512<float>>(source, from, target, to, segments);
                break;
            case InstructionSet.Avx2:
                Add<Lanes256, Vector256<float>>(source, from, target, to, segments);
                break;
            case InstructionSet.Portable:
                Add<Lanes128, Vector128<float>>(source, from, target, to, segments);
                break;
            default:
                foreach (var (start, length) in segments)
                {
                    AddScalar(source, from, target, to, start, length);
                }

                break;
        }
    }

    /// <summary>Throws unless the profile's samples from start to end lie a margin inside a buffer, at every shift.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CheckWithin(ReadOnlySpan<Shift> shifts, int start, int end, int bufferLength)
    {
        var lowest = (Margin - start) * HalfSteps.One;
        var room = (ulong)(Math.Max(bufferLength - (end - start) - 2 * Margin + 1, 0) * HalfSteps.One);
        foreach (ref readonly var shift in shifts)
        {
            if ((ulong)(shift.Position - lowest) >= room)
            {
                throw new ArgumentOutOfRangeException(nameof(shifts));
            }
        }
    }

    private static void AddScalar(
        ReadOnlySpan<float> source, ReadOnlySpan<Shift> from, Span<float> target, ReadOnlySpan<Shift> to, int start, int length)
    {
        static float Read(ReadOnlySpan<float> signal, long position) => float.Lerp(
            signal[HalfSteps.Before(position, signal.Length / 2)],
            signal[HalfSteps.After(position, signal.Length / 2)],
            HalfSteps.Fraction(position));

        Span<float> profile = stackalloc float[2 * Padded];
        foreach (var (position, weight) in from)
        {
            for (var i = 0; i < length; i++)
            {
                profile[Margin + i] += weight * Read(source, position + (start + i) * HalfSteps.One);
                profile[Padded + Margin + i] += weight * Read(source, position + (start + i) * HalfSteps.One + HalfSteps.One / 2);
            }
        }

        foreach (var (position, weight) in to)
        {
            for (var x = HalfSteps.Floor(position) + start; x <= HalfSteps.Floor(position) + start + length; x++)
            {
                target[x] += weight * Read(profile, (Margin + x - start) * HalfSteps.One - position);
            }
        }
    }

    /// <summary>
    /// A load that straddles two cache lines costs several aligned ones, so both halves of this avoid what they can of those. The profile
    /// has three rows: its whole samples, its half samples, and the whole samples again, one further on.
    /// </summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<TLanes, TVector>(
        ReadOnlySpan<float> source, ReadOnlySpan<Shift> from, Span<float> target, ReadOnlySpan<Shift> to, ReadOnlySpan<(int, int)> segments)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var unaligned = stackalloc float[3 * Padded + ShiftedSum.BlockLength];
        var profile = (float*)(((nuint)unaligned + 63) & ~(nuint)63) + Margin;
        var readings = stackalloc RowRead[from.Length];
        fixed (float* firstSource = source, firstTarget = target)
        {
            var end = readings;
            foreach (ref readonly var shift in from)
            {
                end++->Set(firstSource, shift, source.Length / 2);
            }

            foreach (var (start, length) in segments)
            {
                Sum<TLanes, TVector>(readings, end, start, profile, length);
                Spread<TLanes, TVector>(profile, length, firstTarget + start, to);
            }
        }
    }

    /// <summary>
    /// A half sample lies between a reading's <c>After</c> and its next <c>Before</c>. The latter terms are summed where they are loaded
    /// anyway, in the third row, and moved into place at the end.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum<TLanes, TVector>(RowRead* readings, RowRead* end, nint start, float* profile, nint length)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint n = TLanes.Count;
        float* halves = profile + Padded, third = profile + 2 * Padded;
        for (nint done = 0; done < length;)
        {
            done += n * (length - done > 2 * n
                ? SumBlock<TLanes, TVector, Four>(readings, end, start + done, profile + done)
                : SumBlock<TLanes, TVector, Two>(readings, end, start + done, profile + done));
        }

        var last = 0f;
        for (var reading = readings; reading < end; reading++)
        {
            last += reading->Late * reading->Before[start + length];
        }

        third[length] = last;
        for (var row = profile; row <= halves; row += Padded)
        {
            TLanes.Store(default, row - n);
            TLanes.Store(default, row + length);
        }

        for (nint i = 0; i < length; i += n)
        {
            TLanes.Store(TLanes.Add(TLanes.Load(halves + i), TLanes.Load(third + i + 1)), halves + i);
            TLanes.Store(TLanes.Load(profile + i + 1), third + i);
        }

        TLanes.Store(TLanes.Load(profile - n + 1), third - n);
        TLanes.Store(default, third + length);
    }

    /// <summary>Sums some vectors of each row in registers, and returns how many. They may reach into the margin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int SumBlock<TLanes, TVector, TVectors>(RowRead* readings, RowRead* end, nint start, float* profile)
        where TLanes : ILanes<TVector>
        where TVector : struct
        where TVectors : struct, IVectorCount
    {
        var n = TLanes.Count;
        Sums<TLanes, TVector> a = default, b = default, c = default, d = default;
        for (var reading = readings; reading < end; reading++)
        {
            var (early, late) = (TLanes.Broadcast(reading->Early), TLanes.Broadcast(reading->Late));
            float* before = reading->Before + start, after = reading->After + start;
            a.Add(before, after, early, late);
            b.Add(before + n, after + n, early, late);
            if (TVectors.Count == 4)
            {
                c.Add(before + 2 * n, after + 2 * n, early, late);
                d.Add(before + 3 * n, after + 3 * n, early, late);
            }
        }

        a.Store(profile);
        b.Store(profile + n);
        if (TVectors.Count == 4)
        {
            c.Store(profile + 2 * n);
            d.Store(profile + 3 * n);
        }

        return TVectors.Count;
    }

    /// <summary>Adds the profile at each shift. It is interpolated where it lies, and then moved in registers to where the target is aligned.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread<TLanes, TVector>(float* profile, nint length, float* target, ReadOnlySpan<Shift> to)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint n = TLanes.Count;
        foreach (ref readonly var shift in to)
        {
            // Target sample x gets the interpolation at x + whole, which is zero before the profile's sample −1.
            var inProfile = -shift.Position;
            var whole = HalfSteps.Floor(inProfile);
            var aligned = (float*)((nuint)(target - whole - 1) & ~(nuint)(n * sizeof(float) - 1));
            var rotation = TLanes.Rotation((int)((nuint)(target - whole) - (nuint)aligned) >> 2);
            var lateWeight = shift.Weight * HalfSteps.Fraction(inProfile);
            var (early, late) = (TLanes.Broadcast(shift.Weight - lateWeight), TLanes.Broadcast(lateWeight));
            var before = profile + (HalfSteps.Before(inProfile, Padded) - whole);
            var carried = TLanes.Rotate(Interpolate<TLanes, TVector>(before - n, early, late), rotation);
            var last = aligned + length;
            for (; aligned < last; aligned += 2 * n, before += 2 * n)
            {
                var one = TLanes.Rotate(Interpolate<TLanes, TVector>(before, early, late), rotation);
                TLanes.Store(TLanes.Add(TLanes.Carry(carried, one, rotation), TLanes.Load(aligned)), aligned);
                carried = TLanes.Rotate(Interpolate<TLanes, TVector>(before + n, early, late), rotation);
                TLanes.Store(TLanes.Add(TLanes.Carry(one, carried, rotation), TLanes.Load(aligned + n)), aligned + n);
            }

            if (aligned == last)
            {
                TLanes.Store(TLanes.Add(TLanes.Carry(carried, default, rotation), TLanes.Load(aligned)), aligned);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Interpolate<TLanes, TVector>(float* before, TVector early, TVector late)
        where TLanes : ILanes<TVector>
        where TVector : struct =>
        TLanes.MultiplyAdd(late, TLanes.Load(before + Padded), TLanes.Multiply(early, TLanes.Load(before)));

    /// <summary>One vector of each of the profile's rows.</summary>
    private struct Sums<TLanes, TVector>
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        private TVector _whole, _half, _third;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(float* before, float* after, TVector early, TVector late)
        {
            var values = TLanes.Load(before);
            _whole = TLanes.MultiplyAdd(early, values, _whole);
            _third = TLanes.MultiplyAdd(late, values, _third);
            values = TLanes.Load(after);
            _whole = TLanes.MultiplyAdd(late, values, _whole);
            _half = TLanes.MultiplyAdd(early, values, _half);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* profile)
        {
            TLanes.Store(_whole, profile);
            TLanes.Store(_half, profile + Padded);
            TLanes.Store(_third, profile + 2 * Padded);
        }
    }

    /// <summary>A linear interpolation between two half steps: where they are, and their weights.</summary>
    private struct RowRead
    {
        public float* Before, After;
        public float Early, Late;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Set(float* signal, in Shift shift, int secondHalf)
        {
            Before = signal + HalfSteps.Before(shift.Position, secondHalf);
            After = signal + HalfSteps.After(shift.Position, secondHalf);
            Late = shift.Weight * HalfSteps.Fraction(shift.Position);
            Early = shift.Weight - Late;
        }
    }
}

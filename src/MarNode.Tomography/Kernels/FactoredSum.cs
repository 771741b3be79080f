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
    /// <summary>The longest profile. At this length it takes 9 KB of the stack, and stays in the first-level cache.</summary>
    public const int MaxLength = 1024;

    /// <summary>How far beyond the ends of a profile the source and the target must reach, for vectors that start early to be aligned.</summary>
    public const int Margin = 2 * ShiftedSum.BlockLength;

    private const int Padded = MaxLength + 2 * Margin;

    /// <param name="source">A signal in <see cref="HalfSteps"/>.</param>
    /// <param name="from">Where in the source the profile's sample 0 is read.</param>
    /// <param name="target">Whole samples.</param>
    /// <param name="to">Where in the target the profile's sample 0 lands.</param>
    /// <param name="start">The first sample of the profile to make.</param>
    /// <param name="length">How many to make: a multiple of <see cref="ShiftedSum.BlockLength"/>.</param>
    /// <param name="instructions">The kernel's form.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(
        ReadOnlySpan<float> source, ReadOnlySpan<Shift> from, Span<float> target, ReadOnlySpan<Shift> to, int start, int length, InstructionSet instructions)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(length % ShiftedSum.BlockLength, 0);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)length, (uint)MaxLength);
        CheckWithin(from, start, source.Length / 2 - length);
        CheckWithin(to, start, target.Length - length);
        switch (instructions)
        {
            case InstructionSet.Avx512:
                Add<Lanes512, Vector512<float>>(source, from, target, to, start, length);
                break;
            case InstructionSet.Avx2:
                Add<Lanes256, Vector256<float>>(source, from, target, to, start, length);
                break;
            case InstructionSet.Portable:
                Add<Lanes128, Vector128<float>>(source, from, target, to, start, length);
                break;
            default:
                AddScalar(source, from, target, to, start, length);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CheckWithin(ReadOnlySpan<Shift> shifts, int start, int last)
    {
        foreach (var (position, _) in shifts)
        {
            if (HalfSteps.Floor(position) + start < Margin || HalfSteps.Floor(position) + start > last - Margin)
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

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<TLanes, TVector>(
        ReadOnlySpan<float> source, ReadOnlySpan<Shift> from, Span<float> target, ReadOnlySpan<Shift> to, int start, int length)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var unaligned = stackalloc float[2 * Padded + ShiftedSum.BlockLength];
        var profile = (float*)(((nuint)unaligned + 63) & ~(nuint)63) + Margin;
        var readings = stackalloc Reading[from.Length];
        fixed (float* firstSource = source, firstTarget = target)
        {
            for (var k = 0; k < from.Length; k++)
            {
                readings[k] = new Reading(firstSource + start, from[k].Position, from[k].Weight, source.Length / 2);
            }

            Sum<TLanes, TVector>(readings, readings + from.Length, profile, length);
            foreach (var (position, weight) in to)
            {
                // Starting a little early makes every store aligned.
                var exact = firstTarget + HalfSteps.Floor(position) + start;
                var first = (float*)((nuint)exact & ~(nuint)(TLanes.Count * sizeof(float) - 1));
                var reading = new Reading(profile, (first - firstTarget - start) * HalfSteps.One - position, weight, Padded);
                var (early, late) = (TLanes.Broadcast(reading.Early), TLanes.Broadcast(reading.Late));
                for (nint i = 0; i <= length; i += TLanes.Count)
                {
                    var sum = TLanes.MultiplyAdd(early, TLanes.Load(reading.Before + i), TLanes.Load(first + i));
                    sum = TLanes.MultiplyAdd(late, TLanes.Load(reading.After + i), sum);
                    TLanes.Store(sum, first + i);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sum<TLanes, TVector>(Reading* readings, Reading* end, float* profile, nint length)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint n = TLanes.Count;
        for (nint i = 0; i < length; i += 2 * n)
        {
            TVector whole = default, half = default, nextWhole = default, nextHalf = default;
            for (var reading = readings; reading < end; reading++)
            {
                var (early, late) = (TLanes.Broadcast(reading->Early), TLanes.Broadcast(reading->Late));
                float* before = reading->Before + i, after = reading->After + i;
                var middle = TLanes.Load(after);
                var nextMiddle = TLanes.Load(after + n);
                whole = TLanes.MultiplyAdd(late, middle, TLanes.MultiplyAdd(early, TLanes.Load(before), whole));
                half = TLanes.MultiplyAdd(early, middle, TLanes.MultiplyAdd(late, TLanes.Load(before + 1), half));
                nextWhole = TLanes.MultiplyAdd(late, nextMiddle, TLanes.MultiplyAdd(early, TLanes.Load(before + n), nextWhole));
                nextHalf = TLanes.MultiplyAdd(early, nextMiddle, TLanes.MultiplyAdd(late, TLanes.Load(before + n + 1), nextHalf));
            }

            TLanes.Store(whole, profile + i);
            TLanes.Store(nextWhole, profile + i + n);
            TLanes.Store(half, profile + Padded + i);
            TLanes.Store(nextHalf, profile + Padded + i + n);
        }

        for (nint i = 0; i < Margin; i += n)
        {
            TLanes.Store(default, profile - Margin + i);
            TLanes.Store(default, profile + length + i);
            TLanes.Store(default, profile + Padded - Margin + i);
            TLanes.Store(default, profile + Padded + length + i);
        }
    }

    /// <summary>A linear interpolation between two half steps: where they are, and their weights.</summary>
    private readonly struct Reading
    {
        public readonly float* Before, After;
        public readonly float Early, Late;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Reading(float* signal, long position, float weight, int secondHalf)
        {
            Before = signal + HalfSteps.Before(position, secondHalf);
            After = signal + HalfSteps.After(position, secondHalf);
            Late = weight * HalfSteps.Fraction(position);
            Early = weight - Late;
        }
    }
}

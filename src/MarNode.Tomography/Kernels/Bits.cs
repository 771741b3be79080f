using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace MarNode.Tomography.Kernels;

/// <summary>Stretches of bits in an array of words, the lowest bit first. Ends are exclusive.</summary>
internal static class Bits
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Set(ulong[] words, int start, int end)
    {
        if (start >= end)
        {
            return;
        }

        var word = start >> 6;
        var last = (end - 1) >> 6;
        var bits = ~0UL << start;
        for (; word < last; word++, bits = ~0UL)
        {
            words[word] |= bits;
        }

        words[last] |= bits & (~0UL >> -end);
    }

    /// <summary>The first bit of a stretch that has the value, or the stretch's end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Find(ulong[] words, int start, int end, bool value)
    {
        for (var at = start; at < end; at = (at | 63) + 1)
        {
            if ((value ? words[at >> 6] : ~words[at >> 6]) >> at is var found and not 0)
            {
                return Math.Min(at + BitOperations.TrailingZeroCount(found), end);
            }
        }

        return end;
    }

    /// <summary>Sets the bit of each value from <paramref name="low"/> to <paramref name="high"/>, both included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SetWithin(ulong[] words, ReadOnlySpan<float> values, float low, float high)
    {
        var i = 0;
        for (; i + 64 <= values.Length; i += 64)
        {
            var word = 0UL;
            for (var bit = 0; bit < 64; bit += Vector128<float>.Count)
            {
                var four = Vector128.Create(values.Slice(i + bit, Vector128<float>.Count));
                var reachesLow = Vector128.GreaterThanOrEqual(four, Vector128.Create(low));
                var staysBelowHigh = Vector128.LessThanOrEqual(four, Vector128.Create(high));
                word |= (ulong)(reachesLow & staysBelowHigh).ExtractMostSignificantBits() << bit;
            }

            words[i >> 6] |= word;
        }

        for (; i < values.Length; i++)
        {
            words[i >> 6] |= (values[i] >= low && values[i] <= high ? 1UL : 0) << i;
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MarNode.Tomography.ParallelBeam;

internal static class Ranges
{
    /// <summary>Sorts a few ranges in place, drops the empty ones, and joins those that are no more than <paramref name="gap"/> apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Merge(List<(int Start, int End)> ranges, int gap)
    {
        var all = CollectionsMarshal.AsSpan(ranges);
        var count = 0;
        for (var i = 0; i < all.Length; i++)
        {
            var (start, end) = all[i];
            if (start >= end)
            {
                continue;
            }

            var first = 0;
            while (first < count && all[first].End + gap < start)
            {
                first++;
            }

            var after = first;
            for (; after < count && all[after].Start <= end + gap; after++)
            {
                (start, end) = (Math.Min(start, all[after].Start), Math.Max(end, all[after].End));
            }

            if (after != first + 1)
            {
                all[after..count].CopyTo(all[(first + 1)..]);
                count += first + 1 - after;
            }

            all[first] = (start, end);
        }

        CollectionsMarshal.SetCount(ranges, count);
    }
}

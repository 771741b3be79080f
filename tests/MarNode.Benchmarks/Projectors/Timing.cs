using System.Diagnostics;

namespace MarNode.Benchmarks.Projectors;

internal static class Timing
{
    /// <summary>The median time of some runs on the calling thread, after one to warm up.</summary>
    public static double MedianMs(int runs, Action work)
    {
        work();
        var times = new double[runs];
        for (var run = 0; run < runs; run++)
        {
            var start = Stopwatch.GetTimestamp();
            work();
            times[run] = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }

        return times.Order().ElementAt(runs / 2);
    }
}

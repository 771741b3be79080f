using System.Collections.Concurrent;

namespace MarNode.Routing.Correcting;

/// <summary>The far side of <see cref="WorkerProcess"/>: corrects what a node orders, and ends when that node does.</summary>
internal static class WorkerService
{
    public static async Task RunAsync(TextReader orders, TextWriter replies, int threads)
    {
        VolunteerForOutOfMemoryKill();
        await using var engine = new CorrectionEngine(threads);
        ConcurrentDictionary<long, CancellationTokenSource> running = [];
        foreach (var order in WorkerMessages.Read<WorkerOrder>(orders))
        {
            if (order is { Correction: null, Cache: null })
            {
                await (running.GetValueOrDefault(order.Number)?.CancelAsync() ?? Task.CompletedTask);
            }
            else
            {
                _ = ServeAsync(order, running.GetOrAdd(order.Number, new CancellationTokenSource()).Token);
            }
        }

        async Task ServeAsync(WorkerOrder order, CancellationToken cancellation)
        {
            var number = order.Number;
            try
            {
                var reply = order.Correction is { } request
                    ? new WorkerReply(number, Result: await engine.CorrectAsync(request, Report, cancellation))
                    : new WorkerReply(number, HasMetal: await engine.FillCacheAsync(order.Cache!, cancellation));
                WorkerMessages.Write(replies, reply);

                void Report(double progress) => WorkerMessages.Write(replies, new WorkerReply(number, progress));
            }
            catch (Exception exception)
            {
                WorkerMessages.Write(replies, new WorkerReply(number, Error: exception.Message));
            }

            running.TryRemove(number, out _);
            if (running.IsEmpty && order.Correction is not null)
            {
                // The next series may be hours away.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            }
        }
    }

    /// <summary>When Linux runs out of memory, it should end this process rather than the node.</summary>
    private static void VolunteerForOutOfMemoryKill()
    {
        try
        {
            if (OperatingSystem.IsLinux())
            {
                File.WriteAllText("/proc/self/oom_score_adj", "900");
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // A sandbox may forbid it. The worker is then still the larger process.
        }
    }
}

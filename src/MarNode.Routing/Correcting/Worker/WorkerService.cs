using System.Collections.Concurrent;
using MarNode.Routing.Correcting;

namespace MarNode.Routing.Working;

/// <summary>The far side of <see cref="WorkerProcess"/>: corrects what a node orders, and ends when that node does.</summary>
public static class WorkerService
{
    public static async Task RunAsync(TextReader orders, TextWriter replies, int threads)
    {
        VolunteerForOutOfMemoryKill();
        await using var engine = new CorrectionEngine(threads);
        ConcurrentDictionary<long, CancellationTokenSource> running = [];
        foreach (var (number, request) in WorkerMessages.Read<WorkerOrder>(orders))
        {
            if (request is null)
            {
                await (running.GetValueOrDefault(number)?.CancelAsync() ?? Task.CompletedTask);
            }
            else
            {
                _ = ServeAsync(number, request, running.GetOrAdd(number, new CancellationTokenSource()).Token);
            }
        }

        async Task ServeAsync(long number, CorrectionRequest request, CancellationToken cancellation)
        {
            try
            {
                var result = await engine.RunAsync(
                    request, progress => WorkerMessages.Write(replies, new WorkerReply(number, progress)), cancellation);
                WorkerMessages.Write(replies, new WorkerReply(number, Result: result));
            }
            catch (Exception exception)
            {
                WorkerMessages.Write(replies, new WorkerReply(number, Error: exception.Message));
            }

            running.TryRemove(number, out _);
            if (running.IsEmpty && !request.IsEarly)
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

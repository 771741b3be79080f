using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Runtime;

/// <summary>Runs the loops of a node's parts.</summary>
internal sealed class Loops(Ledger ledger, TimeProvider clock, ILogger logger)
{
    /// <summary>Work that trickles in is gathered for this long, so that the ledger is not asked once for each object.</summary>
    public static readonly TimeSpan GatheringTime = TimeSpan.FromMilliseconds(75);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    /// <summary>
    /// Repeats <paramref name="step"/> until <paramref name="stopping"/>, whatever it throws. A step that found nothing to do
    /// returns false; the next then comes after <paramref name="pause"/>, or without one as soon as work arrives.
    /// </summary>
    public async Task RepeatAsync(string activity, Func<Task<bool>> step, TimeSpan? pause, CancellationToken stopping)
    {
        await Task.Yield();
        string? lastFailure = null;
        while (!stopping.IsCancellationRequested)
        {
            var wake = ledger.WorkArrived.Next;
            try
            {
                var worked = await step();
                lastFailure = null;
                if (!worked)
                {
                    await (pause is { } time ? PauseAsync(time, stopping) : WaitForWorkAsync(wake, stopping));
                }
            }
            catch (Exception exception)
            {
                if (!stopping.IsCancellationRequested && exception.Message != lastFailure)
                {
                    logger.LogWarning(
                        exception is LedgerException or IOException ? null : exception,
                        "{Activity} waits: {Reason}",
                        activity,
                        exception.Message);
                }

                lastFailure = exception.Message;
                await PauseAsync(PollInterval, stopping);
            }
        }
    }

    /// <summary>Does a chore, and again after each pause.</summary>
    public Task EveryAsync(TimeSpan pause, string activity, Func<Task> chore, CancellationToken stopping) => RepeatAsync(
        activity,
        async () =>
        {
            await chore();
            return false;
        },
        pause,
        stopping);

    /// <summary>Ends early, without an exception, on cancellation.</summary>
    public async Task PauseAsync(TimeSpan time, CancellationToken cancellation) =>
        await Task.Delay(time, clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task WaitForWorkAsync(Task wake, CancellationToken stopping)
    {
        await wake.WaitAsync(PollInterval, clock, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await PauseAsync(GatheringTime, stopping);
    }
}

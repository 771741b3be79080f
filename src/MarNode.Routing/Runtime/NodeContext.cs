using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.DicomWeb;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Runtime;

/// <summary>What the parts of one running node share.</summary>
internal sealed class NodeContext
{
    /// <summary>Work that trickles in is gathered for this long, so that the ledger is not asked once for each object.</summary>
    public static readonly TimeSpan GatheringTime = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    private volatile RouteTable? _routes;
    private long _arrivals;

    /// <summary>New for each run.</summary>
    public required string Id { get; init; }

    public required LiveSettings Live { get; init; }

    public required Ledger Ledger { get; init; }

    public required Spool Spool { get; init; }

    public required IDicomSender Sender { get; init; }

    public required DicomWebClients WebClients { get; init; }

    public required TimeProvider Clock { get; init; }

    public required ILogger Logger { get; init; }

    public required NodeMetrics Metrics { get; init; }

    /// <summary>How many objects this run has stored.</summary>
    public long Arrivals => Interlocked.Read(ref _arrivals);

    public MarNodeSettings Settings => Live.Current;

    /// <summary>Those of the settings in force. An edit makes a new table.</summary>
    public RouteTable Routes =>
        _routes is { } routes && ReferenceEquals(routes.Settings, Settings) ? routes : _routes = new RouteTable(Settings);

    public string Name => Settings.Node.Name ?? $"{Environment.MachineName}:{Settings.Listener.Port}";

    public long LeaseMs => (long)(Settings.Node.LeaseSeconds * 1000);

    public void CountArrival(long bytes)
    {
        Interlocked.Increment(ref _arrivals);
        Metrics.Received.Add(1);
        Metrics.ReceivedBytes.Add(bytes);
    }

    public DiskSpace MeasureDisk() => DiskSpace.Measure(Spool.Directory.Objects, Settings.Spool);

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
            var wake = Ledger.WorkArrived.Next;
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
                    Logger.LogWarning(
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

    /// <summary>Ends early, without an exception, on cancellation.</summary>
    public async Task PauseAsync(TimeSpan time, CancellationToken cancellation) =>
        await Task.Delay(time, Clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task WaitForWorkAsync(Task wake, CancellationToken stopping)
    {
        await wake.WaitAsync(PollInterval, Clock, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await PauseAsync(GatheringTime, stopping);
    }
}

using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Gives idle workers the series that are still arriving or resting. Nothing of this is in the ledger: a job that finds no early
/// results takes longer, and gives the same images. Only the dispatcher's loop calls it.
/// </summary>
internal sealed class EarlyCorrection(NodeContext node, ICorrectionRunner runner) : IAsyncDisposable
{
    private const int MostSeries = 4;

    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(1);

    private readonly Dictionary<long, EarlySeries> _byJob = [];
    private long? _lastLook;
    private long _arrivalsAtLastLook;

    /// <summary>
    /// With more objects a second than this, receiving and forwarding need the cores. Low priority does not keep a worker out of their
    /// way, and such a burst is over long before its quiet time is.
    /// </summary>
    internal static int BurstRate => 20 * Environment.ProcessorCount;

    /// <summary>Drops the results that no job will ask for, and starts the next round if the workers are idle.</summary>
    public async Task TendAsync(bool isIdle)
    {
        if (_lastLook is { } last && node.Clock.GetElapsedTime(last) < LookInterval)
        {
            return;
        }

        isIdle &= !IsBurst();
        (_lastLook, _arrivalsAtLastLook) = (node.Clock.GetTimestamp(), node.Arrivals);
        var isWanted = node.Settings.Correction.Early && (isIdle || _byJob.Count > 0) && !node.MeasureDisk().IsLow;
        var jobs = isWanted ? await node.Ledger.ReadAsync(session => JobQueue.Waiting(session, MostSeries)) : [];
        foreach (var id in _byJob.Keys.Except(jobs.Select(job => job.Id)).ToArray())
        {
            await Take(id)!.DisposeAsync();
        }

        foreach (var job in jobs.TakeWhile(_ => isIdle && !_byJob.Values.Any(series => series.IsBusy)))
        {
            // A new series waits for the next look, which tells whether it is the start of a burst.
            if (!_byJob.TryAdd(job.Id, new EarlySeries(node, runner, job.Plan.Recipe)))
            {
                _byJob[job.Id].Advance(await node.Ledger.ReadAsync(session => JobSources.Read(session, job)));
            }
        }
    }

    /// <summary>Ends the work for a job, and hands over its results. The caller disposes of them.</summary>
    public EarlySeries? Take(long jobId)
    {
        _byJob.Remove(jobId, out var series);
        series?.Stop();
        return series;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var series in _byJob.Values)
        {
            await series.DisposeAsync();
        }
    }

    private bool IsBurst() => _lastLook is { } last && node.Arrivals - _arrivalsAtLastLook > BurstRate * node.Clock.GetElapsedTime(last).TotalSeconds;
}

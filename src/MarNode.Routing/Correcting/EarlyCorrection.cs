using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Gives idle workers the series that are still arriving or resting. Nothing of this is in the ledger: a job that finds no early
/// results takes longer, and gives the same images. Only the dispatcher's loop calls it.
/// </summary>
internal sealed class EarlyCorrection(
    ICorrectionRunner runner,
    Ledger ledger,
    Spool spool,
    SpoolDisk disk,
    LiveSettings live,
    NodeMetrics metrics,
    TimeProvider clock,
    ILogger logger)
{
    private const int MostSeries = 4;

    /// <summary>A series rests when no file has come for this share of its quiet time.</summary>
    private const double RestingShare = 0.2;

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
        if (_lastLook is { } last && clock.GetElapsedTime(last) < LookInterval)
        {
            return;
        }

        isIdle &= !IsBurst();
        (_lastLook, _arrivalsAtLastLook) = (clock.GetTimestamp(), metrics.Arrivals);
        var isWanted = live.Current.Correction.Early && (isIdle || _byJob.Count > 0) && !disk.Measure().IsTight;
        var jobs = isWanted ? await ledger.ReadAsync(session => JobQueue.Waiting(session, MostSeries)) : [];
        foreach (var id in _byJob.Keys.Except(jobs.Select(job => job.Id)).ToArray())
        {
            await Take(id)!.DisposeAsync();
        }

        foreach (var job in jobs.TakeWhile(_ => isIdle && !_byJob.Values.Any(series => series.IsBusy)))
        {
            // A new series waits for the next look, which tells whether it is the start of a burst.
            if (!_byJob.TryAdd(job.Id, new EarlySeries(spool, disk, job.Plan.Recipe, FillAsync)))
            {
                var sources = await ledger.ReadAsync(session => JobSources.Read(session, job));
                var restingTime = TimeSpan.FromSeconds(RestingShare * live.Current.Series.QuietSeconds);
                _byJob[job.Id].Advance(sources, clock.GetUtcNow(), restingTime);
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

    public async Task StopAsync()
    {
        foreach (var series in _byJob.Values)
        {
            await series.DisposeAsync();
        }
    }

    private async Task<bool?> FillAsync(CacheRequest request, CancellationToken stopping)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(live.Current.Correction.TimeoutMinutes), clock);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(stopping, timeout.Token);
        try
        {
            var hasMetal = await runner.FillCacheAsync(request, cancellation.Token);
            ledger.WorkArrived.Raise();
            return hasMetal;
        }
        catch (Exception exception)
        {
            // The job itself will meet the fault, count it and report it.
            logger.LogDebug("An early correction ended: {Reason}", LedgerText.Clean(exception.Message));
            return null;
        }
    }

    private bool IsBurst() =>
        _lastLook is { } last && metrics.Arrivals - _arrivalsAtLastLook > BurstRate * clock.GetElapsedTime(last).TotalSeconds;
}

using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Claims as few jobs as keep the workers busy, which leaves the rest to other nodes, and on top of those any that is more
/// urgent than all that are running.
/// </summary>
internal sealed class JobDispatcher(
    JobRunner runner,
    EarlyCorrection early,
    SpoolDisk disk,
    Ledger ledger,
    LiveSettings live,
    NodeIdentity identity,
    Leases leases,
    Loops loops)
{
    private const int MaxOvertaking = 3;

    private readonly List<(Urgency Urgency, Task Task)> _running = [];

    public async Task RunAsync(CancellationToken draining, CancellationToken aborting)
    {
        await loops.RepeatAsync("Correction", () => StepAsync(aborting), pause: null, draining);
        await early.StopAsync();
        await Task.WhenAll(_running.Select(job => job.Task));
    }

    private async Task<bool> StepAsync(CancellationToken aborting)
    {
        var hasStarted = await StartNextAsync(aborting);
        await early.TendAsync(isIdle: _running.Count == 0);
        return hasStarted;
    }

    private async Task<bool> StartNextAsync(CancellationToken aborting)
    {
        _running.RemoveAll(job => job.Task.IsCompleted);
        var usual = (live.Current.Workers + 1) / 2;
        if (_running.Count >= usual + MaxOvertaking || disk.MakeRoom().IsLow)
        {
            return false;
        }

        Urgency? toBeat = _running.Count < usual ? null : _running.Select(job => job.Urgency).Min(Urgency.Order);
        var lease = Leases.NewToken();
        var job = await ledger.WriteLazilyAsync(
            session => JobQueue.Claim(session, identity.Name, lease, leases.Ms, live.Current.Series, toBeat));
        if (job is null)
        {
            return false;
        }

        _running.Add((job.Urgency, RunJobAsync(job, early.Take(job.Id), aborting)));
        return true;
    }

    private async Task RunJobAsync(Job job, EarlySeries? cache, CancellationToken aborting)
    {
        await using (cache)
        {
            await runner.RunAsync(job, cache?.Folder, aborting);
        }
    }
}

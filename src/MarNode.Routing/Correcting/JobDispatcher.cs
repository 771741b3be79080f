using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Claims as few jobs as keep the workers busy, which leaves the rest to other nodes, and on top of those any that is more
/// urgent than all that are running.
/// </summary>
internal sealed class JobDispatcher(NodeContext node, ICorrectionRunner runner)
{
    private const int MaxOvertaking = 3;

    private readonly List<(Urgency Urgency, Task Task)> _running = [];

    public async Task RunAsync(CancellationToken draining, CancellationToken aborting)
    {
        await using (var early = new EarlyCorrection(node, runner))
        {
            await node.RepeatAsync("Correction", () => StepAsync(early, aborting), pause: null, draining);
        }

        await Task.WhenAll(_running.Select(job => job.Task));
    }

    private async Task<bool> StepAsync(EarlyCorrection early, CancellationToken aborting)
    {
        var hasStarted = await StartNextAsync(early, aborting);
        await early.TendAsync(isIdle: _running.Count == 0);
        return hasStarted;
    }

    private async Task<bool> StartNextAsync(EarlyCorrection early, CancellationToken aborting)
    {
        _running.RemoveAll(job => job.Task.IsCompleted);
        var usual = (node.Settings.Workers + 1) / 2;
        if (_running.Count >= usual + MaxOvertaking || node.MeasureDisk().IsLow)
        {
            return false;
        }

        Urgency? toBeat = _running.Count < usual ? null : _running.Select(job => job.Urgency).Min(Urgency.Order);
        var lease = Lease.NewToken();
        var job = await node.Ledger.WriteLazilyAsync(
            session => JobQueue.Claim(session, node.Name, lease, node.LeaseMs, node.Settings.Series, toBeat));
        if (job is null)
        {
            return false;
        }

        _running.Add((job.Urgency, RunJobAsync(job, early.Take(job.Id), aborting)));
        return true;
    }

    private async Task RunJobAsync(Job job, EarlySeries? early, CancellationToken aborting)
    {
        await using (early)
        {
            await new JobRun(node, runner, job, early?.Folder).RunAsync(aborting);
        }
    }
}

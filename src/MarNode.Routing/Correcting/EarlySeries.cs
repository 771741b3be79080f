using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Correcting;

/// <summary>
/// One series, corrected into a cache before its job is due. Each round takes the files that are new. What counts as metal in a slice
/// depends on the others, so a last round takes them all, once the series rests, and redoes the slices whose metal has changed.
/// </summary>
internal sealed class EarlySeries(NodeContext node, ICorrectionRunner runner, Recipe recipe) : IAsyncDisposable
{
    /// <summary>A series rests when no file has come for this share of its quiet time.</summary>
    private const double RestingShare = 0.2;

    private static readonly Urgency AfterAllJobs = new(int.MinValue, long.MaxValue);

    private readonly HashSet<string> _seen = [];
    private readonly CancellationTokenSource _stopping = new();
    private Task _round = Task.CompletedTask;
    private DateTimeOffset? _unsettledSince;
    private bool _hasMetal;

    /// <summary>The cache, once a round has begun.</summary>
    public string? Folder { get; private set; }

    public bool IsBusy => !_round.IsCompleted;

    /// <summary>Starts a round, if one is needed.</summary>
    public void Advance(JobSources sources)
    {
        var held = sources.Objects.FindAll(source => source is { File: not null, WhyNot: null });
        var fresh = held.FindAll(source => !sources.Derived.Contains(source.SopUid) && _seen.Add(source.File!));
        var now = node.Clock.GetUtcNow();
        if (fresh.Count > 0)
        {
            _unsettledSince = fresh.Count < held.Count ? now : null;
            _round = RunAsync(fresh, sources);
        }
        else if (_hasMetal && (now - _unsettledSince)?.TotalSeconds >= RestingShare * node.Settings.Series.QuietSeconds)
        {
            _unsettledSince = null;
            _round = RunAsync(held, sources);
        }
    }

    public void Stop() => _ = _stopping.CancelAsync();

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _round;
        _stopping.Dispose();
        if (Folder is not null)
        {
            Spool.Discard(Folder);
        }
    }

    private async Task RunAsync(List<JobSource> round, JobSources sources)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(node.Settings.Correction.TimeoutMinutes), node.Clock);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(_stopping.Token, timeout.Token);
        try
        {
            cancellation.Token.ThrowIfCancellationRequested();
            Folder ??= PrivateFiles.CreateFolder(node.Spool.NewWorkPath());
            var files = round.Select(source => new SourceFile(node.Spool.PathOf(source.File!), source.SopUid, sources.Derived.Contains(source.SopUid)));
            var request = new CorrectionRequest(recipe, [.. files], Folder) { Urgency = AfterAllJobs, CacheFolder = Folder, IsEarly = true };
            _hasMetal |= (await runner.RunAsync(request, _ => { }, cancellation.Token)).Outcome == CorrectionState.Corrected;
            node.Ledger.WorkArrived.Raise();
        }
        catch (Exception exception)
        {
            // The job itself will meet the fault, count it and report it.
            node.Logger.LogDebug("An early correction ended: {Reason}", LedgerText.Clean(exception.Message));
            Stop();
        }
    }
}

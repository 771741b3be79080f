using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Correcting;

/// <summary>One try at a claimed job, from its files to its entry in the ledger.</summary>
internal sealed class JobRun(NodeContext node, ICorrectionRunner runner, Job job, string? cacheFolder)
{
    private const long FullDiskDelayMs = 30_000;
    private const string NameTaken = "Another correction of the same source took the series' name, so it is made again.";

    private double _progress;
    private bool _stoppedForSpace;

    public async Task RunAsync(CancellationToken aborting)
    {
        var started = node.Clock.GetTimestamp();
        try
        {
            var (outcome, reason) = await TryAsync(aborting);
            var seconds = node.Clock.GetElapsedTime(started).TotalSeconds;
            node.Metrics.Corrections.Add(1, new KeyValuePair<string, object?>("outcome", outcome.ToLowerInvariant()));
            node.Metrics.CorrectionSeconds.Add(seconds);
            node.Logger.Log(
                outcome == nameof(CorrectionState.Failed) ? LogLevel.Warning : LogLevel.Information,
                "Series {SeriesId}: {Outcome} after {Seconds:F1} s. {Reason}", job.SeriesId, outcome, seconds, LedgerText.Clean(reason));
        }
        catch (LedgerException exception)
        {
            node.Logger.LogWarning(
                "Series {SeriesId} will be corrected again after Node:LeaseSeconds. {Reason}",
                job.SeriesId,
                exception.Message);
        }
    }

    private async Task<(string Outcome, string Reason)> TryAsync(CancellationToken aborting)
    {
        var settings = node.Settings.Correction;
        await using var lease = new Lease(node, session => JobQueue.Renew(session, job, node.LeaseMs, _progress));
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(settings.TimeoutMinutes), node.Clock);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, aborting, timeout.Token);
        string? folder = null;
        try
        {
            folder = PrivateFiles.CreateFolder(node.Spool.NewWorkPath());
            var names = await node.Ledger.ReadAsync(session => DerivedNames.Read(session, job));
            var result = await CorrectAsync(folder, names, cancellation);
            if (result is { Images.Count: > 0, Report.DerivedSeriesUid: { } uid } && !await KeepNameAsync(names, uid, aborting))
            {
                return ("Interrupted", NameTaken);
            }

            await CommitAsync(result, aborting);
            return (result.Outcome.ToString(), result.Reason);
        }
        catch (Exception exception) when (exception is not LedgerException)
        {
            var isDiskFull = Directory.Exists(node.Spool.Directory.Objects) && node.MeasureDisk().IsLow;
            var interruption = (aborting.IsCancellationRequested, lease.Lost.IsCancellationRequested, isDiskFull || _stoppedForSpace) switch
            {
                (true, _, _) => "The node was stopped.",
                (_, true, _) => "The job was cancelled, or another node took it over.",
                (_, _, true) => "The spool's disk is full.",
                _ => null,
            };
            var failure = timeout.IsCancellationRequested
                ? $"It took longer than {settings.TimeoutMinutes} minutes."
                : exception.Message;
            var reason = interruption ?? failure;
            await node.Ledger.WriteAsync(session =>
            {
                if (interruption is null)
                {
                    JobResults.Fail(session, job, reason, settings.MaxAttempts);
                }
                else
                {
                    JobResults.Release(session, job, reason, isDiskFull ? FullDiskDelayMs : 0);
                }
            });
            return (interruption is null ? nameof(CorrectionState.Failed) : "Interrupted", reason);
        }
        finally
        {
            if (folder is not null)
            {
                Spool.Discard(folder);
            }
        }
    }

    private async Task<CorrectionResult> CorrectAsync(string folder, DerivedNames names, CancellationTokenSource cancellation)
    {
        var sources = await node.Ledger.ReadAsync(session => JobSources.Read(session, job));
        if (await Task.Run(() => Obstacle(sources), cancellation.Token) is { } result)
        {
            return result;
        }

        // Objects that cannot be corrected go along: a localizer is passed over, but a faulty slice must not leave a hole.
        var files = sources.Objects
            .Where(source => source.File is not null)
            .Select(
                source => new SourceFile(node.Spool.PathOf(source.File!), source.SopUid, sources.Derived.Contains(source.SopUid)));
        var request = new CorrectionRequest(job.Plan.Recipe, [.. files], folder)
        {
            Urgency = job.Urgency,
            CacheFolder = cacheFolder,
            Continues = sources.Derived.Count > 0,
            Uids = new DerivedUids(sources.DerivedSeriesUid, sources.ChangedAccessionNumber),
            Outlines = job.Plan.Output.Outlines,
            Names = names,
            EarlierSlices = sources.EarlierSlices,
            IsSuspect = job.Failures > 0,
        };
        return await runner.RunAsync(request, Watch, cancellation.Token);

        // A long derived series may be larger than the reserve that the ledger lives on.
        void Watch(double progress)
        {
            _progress = progress;
            if (node.MeasureDisk() is var disk && disk.FreeBytes < disk.ReserveBytes / 2)
            {
                _stoppedForSpace = true;
                _ = cancellation.CancelAsync();
            }
        }
    }

    /// <summary>The job's result, if there is nothing to correct or the derived series could not be whole.</summary>
    private CorrectionResult? Obstacle(JobSources sources)
    {
        var owed = sources.Objects.FindAll(source => source.IsSlice && !sources.Derived.Contains(source.SopUid));
        if (owed.Count == 0)
        {
            return sources.Derived.Count > 0
                ? new(CorrectionState.Corrected, "every slice has been corrected in this way before")
                : new(CorrectionState.NotCorrected, "the spool holds no image of it that can be corrected");
        }

        if (sources.LeftBehind > 0 && job.RequestedBy is null && sources.Derived.Count == 0)
        {
            return new(
                CorrectionState.NotCorrected,
                $"it replaces a series of which {sources.LeftBehind} slices have not come again; "
                + "send the rest, or press Correct again if this is all");
        }

        if (owed.Exists(source => source.File is null))
        {
            return new(CorrectionState.NotCorrected, "some of its slices have left the spool; send the whole series again");
        }

        var damaged = owed.Count(source => node.Spool.Check(source) == FileCondition.Damaged);
        return damaged == 0
            ? null
            : new(CorrectionState.Failed, $"{damaged} of its files are damaged in the spool; send the series again");
    }

    private Task<bool> KeepNameAsync(DerivedNames names, string uid, CancellationToken aborting) => WritePatientlyAsync(
        session =>
        {
            var isKept = names.TryKeep(session, job, uid);
            if (!isKept)
            {
                JobResults.Release(session, job, NameTaken);
            }

            return isKept;
        },
        aborting);

    private async Task CommitAsync(CorrectionResult result, CancellationToken aborting)
    {
        var files = result.Images.Count == 0
            ? []
            : await Task.Run(() => node.Spool.Keep([.. result.Images.Select(image => image.Path)]), CancellationToken.None);
        var listed = await WritePatientlyAsync(session => JobResults.Complete(session, job, result, files), aborting);
        node.Spool.Remove(files.Except(listed));
    }

    /// <summary>Waits out a database that cannot be reached, rather than throw minutes of work away.</summary>
    private async Task<T> WritePatientlyAsync<T>(Func<LedgerSession, T> transition, CancellationToken aborting)
    {
        while (true)
        {
            try
            {
                return await node.Ledger.WriteAsync(transition);
            }
            catch (LedgerException) when (!aborting.IsCancellationRequested)
            {
                await node.PauseAsync(TimeSpan.FromSeconds(1), aborting);
            }
        }
    }
}

using MarNode.Imaging.Reformats;
using MarNode.Imaging.Series;
using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Correcting;

/// <summary>Makes one try at a claimed job, from its files to its entry in the ledger.</summary>
internal sealed class JobRunner(
    Ledger ledger,
    Spool spool,
    SpoolDisk disk,
    ICorrectionRunner runner,
    Leases leases,
    LiveSettings live,
    NodeMetrics metrics,
    TimeProvider clock,
    ILogger logger)
{
    private const string Interrupted = "Interrupted";

    public async Task RunAsync(Job job, string? cacheFolder, CancellationToken aborting)
    {
        var started = clock.GetTimestamp();
        try
        {
            var (outcome, reason) = await TryAsync(job, cacheFolder, aborting);
            if (job.NeedsBytes is not null && outcome == Interrupted)
            {
                return;
            }

            var seconds = clock.GetElapsedTime(started).TotalSeconds;
            metrics.Corrections.Add(1, new KeyValuePair<string, object?>("outcome", outcome.ToLowerInvariant()));
            metrics.CorrectionSeconds.Add(seconds);
            logger.Log(
                outcome == nameof(CorrectionState.Failed) ? LogLevel.Warning : LogLevel.Information,
                "Series {SeriesId}: {Outcome} after {Seconds:F1} s. {Reason}", job.SeriesId, outcome, seconds, LedgerText.Clean(reason));
        }
        catch (LedgerException exception)
        {
            logger.LogWarning("Series {SeriesId} will be corrected again after Node:LeaseSeconds. {Reason}", job.SeriesId, exception.Message);
        }
    }

    private static CorrectionRequest Request(Job job, JobSources sources, DerivedNames names, Spool spool, string folder)
    {
        // Objects that cannot be corrected go along: a localizer is passed over, but a faulty slice must not leave a hole.
        var files = sources.Objects.Where(source => source.File is not null).Select(source => JobFile.Of(source, sources, spool));
        return new CorrectionRequest(job.Plan.Recipe, [.. files], folder)
        {
            Urgency = job.Urgency,
            Continues = sources.Derived.Count > 0,
            Uids = new DerivedUids(sources.DerivedSeriesUid, sources.ChangedAccessionNumber, names),
            Outlines = job.Plan.Output.Outlines,
            Reformats = Reformat.ParseAll(job.Plan.Output.Reformats ?? []),
            EarlierImages = job.Plan.Output.Reformats is null
                || sources.EarlierImages.Any(image => spool.Check(image) != FileCondition.Whole)
                ? null
                : [.. sources.EarlierImages.Select(image => spool.PathOf(image.File!))],
            EarlierSlices = sources.EarlierSlices,
            IsSuspect = job.Failures > 0,
        };
    }

    private async Task<(string Outcome, string Reason)> TryAsync(Job job, string? cacheFolder, CancellationToken aborting)
    {
        var settings = live.Current.Correction;
        using var room = new JobRoom(disk, job);
        await using var lease = leases.Keep(session => JobQueue.Renew(session, job, leases.Ms, room.Progress));
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(settings.TimeoutMinutes), clock);
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, aborting, timeout.Token, room.Lacking);
        string? folder = null;
        try
        {
            folder = PrivateFiles.CreateFolder(spool.NewWorkPath());
            var (sources, names) = await ledger.ReadAsync(session => (JobSources.Read(session, job), DerivedNames.Read(session, job)));
            var result = await Task.Run(() => JobObstacles.Find(job, sources, spool), cancellation.Token);
            if (result is null)
            {
                room.Watch(sources, folder);
                room.Lacking.ThrowIfCancellationRequested();
                var request = await Task.Run(() =>
                    Request(job, sources, names, spool, folder) with { CacheFolder = cacheFolder }, cancellation.Token);
                result = await runner.CorrectAsync(request, room.Report, cancellation.Token);
            }

            await CommitAsync(job, sources, names, result, aborting);
            return (result.Outcome.ToString(), result.Reason);
        }
        catch (Exception exception) when (exception is not LedgerException)
        {
            if (aborting.IsCancellationRequested || lease.Lost.IsCancellationRequested)
            {
                var cause = aborting.IsCancellationRequested ? "The node was stopped." : "The job was cancelled, or another node took it over.";
                await ledger.WriteAsync(session => JobResults.Release(session, job, cause));
                return (Interrupted, cause);
            }

            if (Directory.Exists(spool.Directory.Objects) && room.BytesLacked() is { } bytes)
            {
                await ledger.WriteAsync(session => JobResults.WaitForRoom(session, job, bytes));
                return (Interrupted, "The spool's disk is full.");
            }

            var failure = timeout.IsCancellationRequested ? $"It took longer than {settings.TimeoutMinutes} minutes." : exception.Message;
            await ledger.WriteAsync(session => JobResults.Fail(session, job, failure, settings.MaxAttempts));
            return (nameof(CorrectionState.Failed), failure);
        }
        finally
        {
            if (folder is not null)
            {
                Spool.Discard(folder);
            }
        }
    }

    private async Task CommitAsync(Job job, JobSources sources, DerivedNames names, CorrectionResult result, CancellationToken aborting)
    {
        var files = result.Images.Count == 0
            ? []
            : await Task.Run(() => spool.Keep([.. result.Images.Select(image => image.Path)]), CancellationToken.None);
        var listed = await WritePatientlyAsync(session => JobResults.Complete(session, job, sources, names, result, files), aborting);
        spool.Remove(files.Except(listed));
        if (listed.Count > 0)
        {
            await NoteContentsAsync(sources, aborting);
        }
    }

    /// <summary>With these, a slice that comes again in another encoding is known for the same even when its file has gone.</summary>
    private async Task NoteContentsAsync(JobSources sources, CancellationToken aborting)
    {
        var contents = await Task.Run(
            () => sources.Owed.Where(source => source.Content is null).TakeWhile(_ => !aborting.IsCancellationRequested)
                .Select(source => (source.Id, ImageContent.Of(spool.PathOf(source.File!)))).ToList(),
            CancellationToken.None);
        await ledger.WriteLazilyAsync(session => InstanceRows.SetContents(session, contents))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Waits out a database that cannot be reached, rather than throw minutes of work away.</summary>
    private async Task<T> WritePatientlyAsync<T>(Func<LedgerSession, T> transition, CancellationToken aborting)
    {
        while (true)
        {
            try
            {
                return await ledger.WriteAsync(transition);
            }
            catch (LedgerException) when (!aborting.IsCancellationRequested)
            {
                await Task.Delay(TimeSpan.FromSeconds(1), clock, aborting).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}

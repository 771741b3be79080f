namespace MarNode.Routing.Storage;

/// <summary>
/// The ledger's transitions that end a claim on a job. None has any effect once the lease has passed to another claim.
/// </summary>
internal static class JobResults
{
    /// <summary>For how long a job waits for room on the disk. Until it ends, it keeps its series' files there too.</summary>
    private const long RoomPatienceMs = 3_600_000;

    private const long RoomRetryMs = 10_000;

    /// <summary>
    /// Enters a job's whole result at once, so that no destination ever gets part of one. Returns those of <paramref name="files"/>
    /// that the ledger lists, also when an earlier call committed unbeknown to its caller.
    /// </summary>
    public static List<string> Complete(
        LedgerSession session, Job job, JobSources sources, DerivedNames names, CorrectionResult result, IReadOnlyList<string> files)
    {
        if (Holds(session, job))
        {
            var uid = result.Outcome == CorrectionState.Corrected ? result.Report?.DerivedSeriesUid ?? sources.DerivedSeriesUid : null;
            var images = uid is null ? null : new MarImages(session, job, uid);
            if (images is not null && (!names.TryKeep(session, job, uid!) || images.RetireIfTaken(result.Images)))
            {
                Release(session, job, "Another series has the name, number or UID that this one was given, so it is made again.");
            }
            else
            {
                session.Execute("UPDATE jobs SET seen_id = @LastId WHERE id = @Id", new { job.Id, sources.LastId });
                End(session, job, result.Outcome, result.Reason, result.Report?.ToJson());
                images?.Enter([.. result.Images.Zip(files)]);
            }
        }

        var listed = session.Query<string>(
            "SELECT file FROM instances WHERE series_id = @SeriesId AND job_id IS NOT NULL AND file IS NOT NULL", new { job.SeriesId });
        return [.. files.Intersect(listed)];
    }

    /// <summary>Counts a try that went wrong, and gives up after the last.</summary>
    public static void Fail(LedgerSession session, Job job, string reason, int maxAttempts)
    {
        var attempt = job.Failures + 1;
        if (attempt >= maxAttempts)
        {
            End(session, job, CorrectionState.Failed, $"Given up after {attempt} tries. {reason}", report: null);
        }
        else
        {
            Requeue(session, job, $"Try {attempt} of {maxAttempts} failed. {reason}", attempt, BackOff.OfCorrections.WaitMs(job.Failures));
        }
    }

    /// <summary>Hands back a job that was stopped through no fault of its series.</summary>
    public static void Release(LedgerSession session, Job job, string reason) => Requeue(session, job, reason, job.Failures, delayMs: 0);

    /// <summary>Hands back a job whose images would not fit on the disk, and ends one that has waited too long for that.</summary>
    public static void WaitForRoom(LedgerSession session, Job job, long bytes)
    {
        if (!Holds(session, job))
        {
            return;
        }

        var waitedMs = session.First<long>(
            "UPDATE jobs SET needs_bytes = @bytes, cramped_at = coalesce(cramped_at, now_ms()) WHERE id = @Id RETURNING now_ms() - cramped_at",
            new { job.Id, bytes });
        var reason = $"The spool's disk is full: the MAR series needs {(bytes >> 20) + 1:N0} MB above the reserve.";
        if (waitedMs > RoomPatienceMs)
        {
            End(session, job, CorrectionState.Failed, $"Given up after an hour. {reason}", report: null);
        }
        else
        {
            Requeue(session, job, reason, job.Failures, RoomRetryMs);
        }
    }

    /// <summary>
    /// On a full disk no job starts, and a waiting one keeps its files, so senders would be refused for ever. This ends the job
    /// that has been due longest, if that is over a minute and its originals are delivered. False if there is none.
    /// </summary>
    public static bool GiveUpOldest(LedgerSession session) =>
        session.First<Job>(
            $"""
            SELECT j.id, j.series_id FROM jobs j JOIN series s ON s.id = j.series_id
            WHERE j.finished_at IS NULL AND j.due_at < now_ms() - 60000
              AND NOT EXISTS (SELECT 1 FROM deliveries d WHERE d.series_id = j.series_id AND d.state IN {Transitions.Open})
            ORDER BY j.due_at LIMIT 1 {session.SkipLocked}
            """) is { } job
        && Cancel(session, job, "the disk was full, and its files were removed to make room");

    /// <summary>Ends every job of a series that waits or runs. The caller holds the series' lock.</summary>
    public static void CancelOpen(LedgerSession session, long seriesId, string reason) => session
        .Query<Job>("SELECT id, series_id FROM jobs WHERE series_id = @seriesId AND finished_at IS NULL", new { seriesId })
        .ForEach(job => Cancel(session, job, reason));

    /// <summary>Takes the lease from a job whose slices have changed under it. The caller holds the series' lock.</summary>
    public static void RestartRunning(LedgerSession session, long seriesId, long dueAt)
    {
        const string reason = "A slice has changed, so the correction begins again.";
        if (session.Execute(
            """
            UPDATE jobs SET state = 'Waiting', lease = NULL, reason = @reason, due_at = @dueAt
            WHERE series_id = @seriesId AND state = 'Running'
            """,
            new { seriesId, reason, dueAt }) > 0)
        {
            Announce(session, seriesId, "Interrupted", reason);
        }
    }

    private static bool Holds(LedgerSession session, Job job) =>
        session.LockSeries(job.SeriesId)
        && session.First<long?>("SELECT id FROM jobs WHERE id = @Id AND lease = @Lease", new { job.Id, job.Lease }) is not null;

    /// <summary>Takes the lease from whoever holds it, whose result then changes nothing.</summary>
    private static bool Cancel(LedgerSession session, Job job, string reason)
    {
        session.Execute("UPDATE jobs SET lease = @Lease WHERE id = @Id", new { job.Id, job.Lease });
        return End(session, job, CorrectionState.NotCorrected, reason, report: null);
    }

    /// <summary>The timeline is not told the same reason twice running.</summary>
    private static void Requeue(LedgerSession session, Job job, string reason, int failures, long delayMs)
    {
        session.LockSeries(job.SeriesId);
        if (session.Execute(
            """
            UPDATE jobs SET state = 'Waiting', lease = NULL, failures = @failures, reason = @reason, due_at = now_ms() + @delayMs
            WHERE id = @Id AND lease = @Lease
            """,
            new { job.Id, job.Lease, failures, delayMs, reason = LedgerText.Clean(reason) }) > 0)
        {
            Announce(session, job.SeriesId, "Interrupted", job.NeedsBytes is not null && reason == job.Reason ? null : reason);
        }
    }

    private static bool End(LedgerSession session, Job job, CorrectionState outcome, string reason, string? report)
    {
        session.LockSeries(job.SeriesId);
        if (session.Execute(
            """
            UPDATE jobs SET state = @state, lease = NULL, reason = @reason, report = @report, progress = 1, needs_bytes = NULL,
                            finished_at = now_ms()
            WHERE id = @Id AND lease = @Lease
            """,
            new { job.Id, job.Lease, state = outcome.ToString(), reason = LedgerText.Clean(reason), report }) == 0)
        {
            return false;
        }

        session.Execute("UPDATE series SET retained_from = now_ms() WHERE id = @SeriesId", new { job.SeriesId });
        Announce(session, job.SeriesId, outcome.ToString(), reason);
        return true;
    }

    private static void Announce(LedgerSession session, long seriesId, string kind, string? detail)
    {
        if (detail is not null)
        {
            session.AddEvent(kind, seriesId, detail);
        }

        JobQueue.ShowOnSeries(session, seriesId);
        session.MadeWork = true;
    }
}

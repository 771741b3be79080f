namespace MarNode.Routing.Storage;

/// <summary>
/// The ledger's transitions that end a claim on a job. None has any effect once the lease has passed to another claim.
/// </summary>
internal static class JobResults
{
    /// <summary>
    /// Enters a job's whole result at once, so that no destination ever gets part of one. Returns those of <paramref name="files"/>
    /// that the ledger lists, also when an earlier call committed unbeknown to its caller.
    /// </summary>
    public static List<string> Complete(LedgerSession session, Job job, CorrectionResult result, IReadOnlyList<string> files)
    {
        if (End(session, job, result.Outcome, result.Reason, result.Report?.ToJson()))
        {
            var done = DerivedSources(session, job);
            var fresh = result.Images.Zip(files).Where(pair => !done.Contains(pair.First.SourceUid)).ToArray();
            foreach (var (image, file) in fresh)
            {
                var row = new InstanceRow(job.SeriesId, image.Stored, file);
                InstanceRows.Add(session, row with { JobId = job.Id, SourceUid = image.SourceUid, SourceFrame = image.SourceFrame });
            }

            if (fresh.Length > 0 && !Reviews.Withhold(session, job))
            {
                Deliver(session, job);
            }
        }

        return session.Query<string>(
            "SELECT file FROM instances WHERE series_id = @SeriesId AND job_id = @Id AND file IS NOT NULL",
            new { job.SeriesId, job.Id });
    }

    /// <summary>Queues a job's images, and returns how many it has. The caller holds the series' lock.</summary>
    public static int Deliver(LedgerSession session, Job job)
    {
        var destinations = job.Plan.Destinations;
        var images = session.Query<(long Id, string SopUid)>(
            "SELECT id, sop_uid FROM instances WHERE series_id = @SeriesId AND job_id = @Id ORDER BY id", new { job.SeriesId, job.Id });
        foreach (var (instanceId, sopUid) in images)
        {
            // The same series may have been corrected in the same way on another route.
            var served = session.Query<string>(
                """
                SELECT d.destination FROM instances i JOIN deliveries d ON d.instance_id = i.id
                WHERE i.sop_uid = @sopUid AND i.job_id IS NOT NULL
                """,
                new { sopUid });
            foreach (var destination in destinations.Except(served))
            {
                Outbox.Add(session, instanceId, job.SeriesId, job.Priority, new PlannedDelivery(destination));
            }
        }

        return images.Count;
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
            Requeue(
                session,
                job,
                $"Try {attempt} of {maxAttempts} failed. {reason}",
                attempt,
                BackOff.OfCorrections.WaitMs(job.Failures));
        }
    }

    /// <summary>Hands back a job that was stopped through no fault of its series.</summary>
    public static void Release(LedgerSession session, Job job, string reason, long delayMs = 0) =>
        Requeue(session, job, reason, job.Failures, delayMs);

    /// <summary>
    /// On a full disk no job starts, and a waiting one keeps its files, so senders would be refused for ever. This ends the job
    /// that has been due longest, if that is over a minute and its originals are delivered. False if there is none.
    /// </summary>
    public static bool GiveUpOldest(LedgerSession session)
    {
        if (session.First<Job>(
            $"""
            SELECT j.id, j.series_id FROM jobs j JOIN series s ON s.id = j.series_id
            WHERE j.finished_at IS NULL AND j.due_at < now_ms() - 60000
              AND NOT EXISTS (SELECT 1 FROM deliveries d WHERE d.series_id = j.series_id AND d.state <> 'Delivered')
            ORDER BY j.due_at LIMIT 1 {session.SkipLocked}
            """) is not { } job)
        {
            return false;
        }

        return Cancel(session, job, "the disk was full, and its files were removed to make room");
    }

    /// <summary>Ends every job of a series that waits or runs. The caller holds the series' lock.</summary>
    public static void CancelOpen(LedgerSession session, long seriesId, string reason) => session
        .Query<Job>("SELECT id, series_id FROM jobs WHERE series_id = @seriesId AND finished_at IS NULL", new { seriesId })
        .ForEach(job => Cancel(session, job, reason));

    /// <summary>The UIDs of the objects that already have their images in this job's derived series.</summary>
    public static HashSet<string> DerivedSources(LedgerSession session, Job job) => [.. session.Query<string>(
        """
        SELECT i.source_uid FROM instances i JOIN jobs j ON j.id = i.job_id
        WHERE i.series_id = @SeriesId AND j.recipe = @Recipe
        """,
        new { job.SeriesId, job.Recipe })];

    /// <summary>Takes the lease from whoever holds it, whose result then changes nothing.</summary>
    private static bool Cancel(LedgerSession session, Job job, string reason)
    {
        session.Execute("UPDATE jobs SET lease = @Lease WHERE id = @Id", new { job.Id, job.Lease });
        return End(session, job, CorrectionState.NotCorrected, reason, report: null);
    }

    private static void Requeue(LedgerSession session, Job job, string reason, int failures, long delayMs)
    {
        session.LockSeries(job.SeriesId);
        if (session.Execute(
            "UPDATE jobs SET state = 'Waiting', lease = NULL, failures = @failures, reason = @reason, due_at = now_ms() + @delayMs WHERE id = @Id AND lease = @Lease",
            new { job.Id, job.Lease, failures, delayMs, reason = LedgerText.Clean(reason) }) > 0)
        {
            Announce(session, job, "Interrupted", reason);
        }
    }

    private static bool End(LedgerSession session, Job job, CorrectionState outcome, string reason, string? report)
    {
        session.LockSeries(job.SeriesId);
        if (session.Execute(
            "UPDATE jobs SET state = @state, lease = NULL, reason = @reason, report = @report, progress = 1, finished_at = now_ms() WHERE id = @Id AND lease = @Lease",
            new { job.Id, job.Lease, state = outcome.ToString(), reason = LedgerText.Clean(reason), report }) == 0)
        {
            return false;
        }

        session.Execute("UPDATE series SET retained_from = now_ms() WHERE id = @SeriesId", new { job.SeriesId });
        Announce(session, job, outcome.ToString(), reason);
        return true;
    }

    private static void Announce(LedgerSession session, Job job, string kind, string detail)
    {
        session.AddEvent(kind, job.SeriesId, detail);
        JobQueue.ShowOnSeries(session, job.SeriesId);
        session.MadeWork = true;
    }
}

using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>
/// The ledger's transitions that end a claim on a pull. None has any effect once the lease has passed to another claim.
/// </summary>
internal static class PullResults
{
    /// <summary>The only way in which a pulled series gets its first job, so that part of one is never corrected.</summary>
    public static void Complete(LedgerSession session, Pull pull, JobPlan plan, int priority, string reason)
    {
        if (End(session, pull, PullState.Retrieved, reason) is { } seriesId && SeriesRow.Read(session, seriesId) is { ReplacedBy: null } series)
        {
            var schedule = new JobSchedule(priority, series.Now, series.InstanceCount);
            JobQueue.Add(session, seriesId, plan, schedule, pull.RequestedBy);
            session.Execute(
                "UPDATE pulls SET job_id = (SELECT max(id) FROM jobs WHERE series_id = @seriesId) WHERE id = @Id",
                new { pull.Id, seriesId });
            if (series.MayBePartial)
            {
                SeriesJobs.Continue(session, seriesId, schedule);
                PulledSeries.SetWhole(session, seriesId);
            }
        }
    }

    /// <summary>Ends a pull without a correction.</summary>
    public static void Stop(LedgerSession session, Pull pull, PullState outcome, string reason)
    {
        var seriesId = End(session, pull, outcome, reason);
        session.Execute(
            "UPDATE series SET reason = @reason WHERE id = @seriesId AND NOT EXISTS (SELECT 1 FROM jobs WHERE series_id = @seriesId)",
            new { seriesId = seriesId ?? 0, reason = LedgerText.Clean(reason) });
    }

    /// <summary>Takes the lease from whoever holds it. False if the pull has finished.</summary>
    public static bool Cancel(LedgerSession session, Pull pull, string reason)
    {
        PulledSeries.Lock(session, pull);
        var taken = pull with { Lease = "" };
        if (session.Execute("UPDATE pulls SET lease = @Lease WHERE id = @Id AND finished_at IS NULL", new { taken.Id, taken.Lease }) == 0)
        {
            return false;
        }

        Stop(session, taken, PullState.Cancelled, reason);
        return true;
    }

    /// <summary>Hands the pull back for another try. The activity log is not told the same reason twice running.</summary>
    public static void Postpone(LedgerSession session, Pull pull, string reason, long delayMs)
    {
        var isHeld = session.Execute(
            """
            UPDATE pulls SET state = 'Waiting', lease = NULL, failures = @Failures, reason = @reason, due_at = now_ms() + @delayMs
            WHERE id = @Id AND lease = @Lease
            """,
            new { pull.Id, pull.Lease, pull.Failures, delayMs, reason = LedgerText.Clean(reason) }) > 0;
        if (isHeld && LedgerText.Clean(reason) != pull.Reason)
        {
            Announce(session, pull, "PullInterrupted", PulledSeries.Find(session, pull), reason);
        }
    }

    /// <summary>Ends the problem of the failed pulls of a pull's series. False if there was none.</summary>
    public static bool Acknowledge(LedgerSession session, Pull pull) => session.Execute(
        """
        UPDATE pulls SET needs_attention = FALSE
        WHERE series_uid = @SeriesUid AND destination = @Destination AND needs_attention
        """,
        new { pull.SeriesUid, pull.Destination }) > 0;

    public static void Forget(LedgerSession session, long cutoff)
    {
        if (session.Execute("DELETE FROM pulls WHERE finished_at < @cutoff", new { cutoff }) > 0)
        {
            Upkeep.NoteDeletion(session);
        }
    }

    /// <summary>Returns the pull's series, locked. Null if nothing of it has come, or the lease is lost.</summary>
    private static long? End(LedgerSession session, Pull pull, PullState outcome, string reason)
    {
        var seriesId = PulledSeries.Lock(session, pull);
        if (session.Execute(
            "UPDATE pulls SET state = @state, lease = NULL, reason = @reason, finished_at = now_ms() WHERE id = @Id AND lease = @Lease",
            new { pull.Id, pull.Lease, state = outcome.ToString(), reason = LedgerText.Clean(reason) }) == 0)
        {
            return null;
        }

        if (outcome == PullState.Failed)
        {
            session.Execute("UPDATE pulls SET needs_attention = TRUE WHERE id = @Id", new { pull.Id });
        }
        else if (outcome != PullState.Cancelled)
        {
            Acknowledge(session, pull);
        }

        Announce(session, pull, $"Pull{outcome}", seriesId, reason);
        return seriesId;
    }

    private static void Announce(LedgerSession session, Pull pull, string kind, long? seriesId, string reason) =>
        session.AddEvent(kind, seriesId, $"Pull {pull.Id}: {reason}", pull.Destination, pull.RequestedBy);
}

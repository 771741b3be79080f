namespace MarNode.Routing.Storage;

/// <summary>The ledger's transitions for corrected images that wait for a person. The caller holds the series' lock.</summary>
internal static class Reviews
{
    /// <summary>
    /// The review that a job's new deliveries start in. Null if they need none. The late slices of a rejected series are rejected
    /// too, and what was withdrawn does not go out again unseen.
    /// </summary>
    public static ReviewState? Begin(LedgerSession session, Job job, MarSeries mar)
    {
        var earlier = session.Query<string>(
            "SELECT review FROM jobs WHERE series_id = @SeriesId AND mar_id = @Id AND review IS NOT NULL", mar);
        if (earlier.Count == 0 && !job.Plan.Output.Review && !Withdrawals.IsRepeatedBy(session, job))
        {
            return null;
        }

        var isRejected = earlier.Contains(nameof(ReviewState.Rejected));
        var state = isRejected ? ReviewState.Rejected : ReviewState.Held;
        Set(session, job, state);
        session.AddEvent(
            "Held", job.SeriesId, isRejected ? "Further images of a rejected series are not sent." : "The corrected images wait for a review.");
        return state;
    }

    /// <summary>The jobs of current MAR series whose images have not been released, the oldest first.</summary>
    public static List<Job> Unreleased(LedgerSession session, long seriesId) => session.Query<Job>(
        """
        SELECT j.id, j.series_id, j.recipe, j.destinations, j.output, j.priority, j.mar_id, j.review
        FROM jobs j JOIN mar_series m ON m.id = j.mar_id
        WHERE j.series_id = @seriesId AND j.review IN ('Held', 'Rejected') AND m.state = 'Current' ORDER BY j.id
        """,
        new { seriesId });

    public static bool HasAllFiles(LedgerSession session, Job job) => session.First<int>(
        """
        SELECT count(*) FROM deliveries d JOIN instances i ON i.id = d.instance_id
        WHERE d.series_id = @SeriesId AND d.held_by = @Id AND i.file IS NULL
        """,
        new { job.SeriesId, job.Id }) == 0;

    /// <summary>Returns the objects and their destinations.</summary>
    public static List<(long InstanceId, string Destination)> Release(LedgerSession session, Job job)
    {
        const string withheld = "series_id = @SeriesId AND held_by = @Id AND state IN ('Held', 'Withdrawn')";
        var parameters = new { job.SeriesId, job.Id };
        var released = session.Query<(long, string)>($"SELECT instance_id, destination FROM deliveries WHERE {withheld} ORDER BY id", parameters);
        Set(session, job, ReviewState.Released);
        Transitions.SendAgain(session, withheld, parameters);
        return released;
    }

    public static void Reject(LedgerSession session, Job job)
    {
        Set(session, job, ReviewState.Rejected);
        Transitions.Withdraw(session, Transitions.RejectedReason, "series_id = @SeriesId AND held_by = @Id", new { job.SeriesId, job.Id });
    }

    /// <summary>The retention time starts anew, which leaves time to take a rejection back.</summary>
    private static void Set(LedgerSession session, Job job, ReviewState state) => session.Execute(
        """
        UPDATE jobs SET review = @review WHERE id = @Id;
        UPDATE series SET retained_from = now_ms() WHERE id = @SeriesId
        """,
        new { job.Id, job.SeriesId, review = state.ToString() });
}

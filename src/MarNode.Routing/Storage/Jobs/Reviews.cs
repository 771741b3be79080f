namespace MarNode.Routing.Storage;

/// <summary>The ledger's transitions for corrected images that wait for a person. The caller holds the series' lock.</summary>
internal static class Reviews
{
    /// <summary>The condition under which instance <c>i</c> must go nowhere.</summary>
    public const string Withheld = "EXISTS (SELECT 1 FROM jobs WHERE id = i.job_id AND review IN ('Held', 'Rejected'))";

    /// <summary>Keeps a job's new images back if they need a review. The late slices of a rejected series are rejected too.</summary>
    public static bool Withhold(LedgerSession session, Job job)
    {
        var earlier = session.Query<string>(
            "SELECT review FROM jobs WHERE series_id = @SeriesId AND recipe = @Recipe AND review IN ('Held', 'Rejected')",
            new { job.SeriesId, job.Recipe });
        if (earlier.Count == 0 && !job.Plan.Output.Review)
        {
            return false;
        }

        var isRejected = earlier.Contains(nameof(ReviewState.Rejected));
        Set(session, job, isRejected ? ReviewState.Rejected : ReviewState.Held);
        session.AddEvent(
            "Held", job.SeriesId, isRejected ? "Further images of a rejected series are not sent." : "The corrected images wait for a review.");
        return true;
    }

    /// <summary>The jobs whose images have not been released, the oldest first.</summary>
    public static List<(Job Job, ReviewState State)> Unreleased(LedgerSession session, long seriesId) =>
    [
        .. from state in new[] { ReviewState.Held, ReviewState.Rejected }
           from job in session.Query<Job>(
               "SELECT id, series_id, recipe, destinations, output, priority FROM jobs WHERE series_id = @seriesId AND review = @review",
               new { seriesId, review = state.ToString() })
           orderby job.Id
           select (job, state),
    ];

    public static bool HasAllFiles(LedgerSession session, Job job) => session.First<int>(
        "SELECT count(*) FROM instances WHERE series_id = @SeriesId AND job_id = @Id AND file IS NULL", new { job.SeriesId, job.Id }) == 0;

    /// <summary>Returns the number of objects.</summary>
    public static int Release(LedgerSession session, Job job)
    {
        Set(session, job, ReviewState.Released);
        return JobResults.Deliver(session, job);
    }

    public static void Reject(LedgerSession session, Job job) => Set(session, job, ReviewState.Rejected);

    /// <summary>The retention time starts anew, which leaves time to take a rejection back.</summary>
    private static void Set(LedgerSession session, Job job, ReviewState state) => session.Execute(
        """
        UPDATE jobs SET review = @review WHERE id = @Id;
        UPDATE series SET retained_from = now_ms() WHERE id = @SeriesId
        """,
        new { job.Id, job.SeriesId, review = state.ToString() });
}

using MarNode.Imaging.Sources;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Storage;

/// <summary>The ledger's transitions that take a job from its series' arrival to a worker.</summary>
internal static class JobQueue
{
    /// <summary>The caller holds the series' lock.</summary>
    public static void Add(LedgerSession session, long seriesId, JobPlan plan, JobSchedule schedule, string? requestedBy = null)
    {
        session.Execute(
            """
            INSERT INTO jobs (series_id, state, pipeline, recipe, destinations, output, requested_by, priority, deadline_at, due_at, created_at)
            VALUES (@seriesId, 'Waiting', @Pipeline, @recipe, @destinations, @output, @requestedBy, @Priority, @DeadlineAt, @DueAt, now_ms())
            """,
            new
            {
                seriesId,
                plan.Recipe.Pipeline,
                recipe = plan.Recipe.ToJson(),
                destinations = PlanJson.Of(plan.Destinations),
                output = PlanJson.Of(plan.Output),
                requestedBy,
                schedule.Priority,
                schedule.DeadlineAt,
                schedule.DueAt,
            });
        ShowOnSeries(session, seriesId);
        session.MadeWork = true;
    }

    /// <summary>Starts the quiet time of a series anew.</summary>
    public static void Postpone(LedgerSession session, long seriesId, JobSchedule schedule) => session.Execute(
        """
        UPDATE jobs SET due_at = @DueAt, deadline_at = @DeadlineAt
        WHERE series_id = @seriesId AND state = 'Waiting' AND requested_by IS NULL
        """,
        new { seriesId, schedule.DueAt, schedule.DeadlineAt });

    /// <summary>
    /// Takes the most urgent job that is due, or whose lease has run out, if it is more urgent than
    /// <paramref name="toBeat"/>.
    /// </summary>
    public static Job? Claim(
        LedgerSession session, string node, string lease, long leaseMs, SeriesSettings settings, Urgency? toBeat = null)
    {
        var (priority, deadlineAt) = toBeat ?? new Urgency(int.MinValue, 0);
        while (session.First<Job>(
            $"""
            SELECT j.id, j.series_id, j.recipe, j.destinations, j.output, j.priority, j.deadline_at, j.failures, j.requested_by,
                   j.reason, j.needs_bytes
            FROM jobs j JOIN series s ON s.id = j.series_id
            WHERE j.finished_at IS NULL AND j.due_at <= now_ms()
              AND (j.priority > @priority OR (j.priority = @priority AND j.deadline_at < @deadlineAt))
              AND NOT EXISTS (SELECT 1 FROM jobs other WHERE other.series_id = j.series_id AND other.state = 'Running' AND other.due_at > now_ms())
            ORDER BY j.priority DESC, j.deadline_at LIMIT 1 {session.SkipLocked}
            """,
            new { priority, deadlineAt }) is { } job)
        {
            if (!WaitForGap(session, job, settings))
            {
                Start(session, job, node, lease, leaseMs);
                return job with { Lease = lease };
            }
        }

        return null;
    }

    /// <summary>The most urgent jobs that wait for their first try, due or not.</summary>
    public static List<Job> Waiting(LedgerSession session, int limit) => session.Query<Job>(
        """
        SELECT id, series_id, recipe, destinations, output FROM jobs
        WHERE finished_at IS NULL AND state = 'Waiting' AND failures = 0 AND needs_bytes IS NULL
        ORDER BY priority DESC, id LIMIT @limit
        """,
        new { limit });

    public static bool Renew(LedgerSession session, Job job, long leaseMs, double progress) =>
        session.Execute(
            "UPDATE jobs SET due_at = now_ms() + @leaseMs, progress = @progress WHERE id = @Id AND lease = @Lease",
            new { job.Id, job.Lease, leaseMs, progress }) > 0;

    /// <summary>The most room on the disk that a job waits for. Null if none does.</summary>
    public static long? RoomNeeded(LedgerSession session) =>
        session.First<long?>("SELECT max(needs_bytes) FROM jobs WHERE finished_at IS NULL AND state = 'Waiting'");

    /// <summary>Gives a series the state of its open job, or else of its latest, unless what that made is outdated.</summary>
    public static void ShowOnSeries(LedgerSession session, long seriesId) => session.Execute(
        """
        UPDATE series SET (state, reason) = (
            SELECT CASE m.state WHEN 'Outdated' THEN 'NotCorrected' ELSE j.state END,
                   CASE WHEN m.is_withdrawn THEN 'its MAR series was withdrawn'
                        WHEN m.state = 'Outdated' THEN 'its MAR series is outdated' ELSE j.reason END
            FROM jobs j LEFT JOIN mar_series m ON m.id = j.mar_id WHERE j.series_id = @seriesId
            ORDER BY CASE j.state WHEN 'Running' THEN 0 WHEN 'Waiting' THEN 1 ELSE 2 END, j.id DESC LIMIT 1)
        WHERE id = @seriesId AND EXISTS (SELECT 1 FROM jobs WHERE series_id = @seriesId)
        """,
        new { seriesId });

    private static bool WaitForGap(LedgerSession session, Job job, SeriesSettings settings)
    {
        var gapMs = (long)((settings.GapSeconds ?? 4 * settings.QuietSeconds) * 1000);
        var endOfWait = session.First<long?>(
            "SELECT last_received_at + @gapMs FROM series WHERE id = @SeriesId AND now_ms() - last_received_at BETWEEN 0 AND @gapMs - 1",
            new { job.SeriesId, gapMs });
        if (endOfWait is not { } until)
        {
            return false;
        }

        var places = session.Query<(string Stack, double PositionMm)>(
            """
            SELECT stack, position_mm FROM instances
            WHERE series_id = @SeriesId AND is_latest AND job_id IS NULL AND why_not IS NULL AND stack IS NOT NULL
            """,
            new { job.SeriesId });
        if (!SlicePlace.HasGap(places.Select(place => new SlicePlace(place.Stack, place.PositionMm))))
        {
            return false;
        }

        const string reason = "Slices seem to be missing between those that came, so the node waits longer.";
        session.Execute(
            "UPDATE jobs SET state = 'Waiting', lease = NULL, due_at = @until, reason = @reason WHERE id = @Id",
            new { job.Id, until, reason });
        session.AddEvent("Gap", job.SeriesId, reason);
        ShowOnSeries(session, job.SeriesId);
        return true;
    }

    private static void Start(LedgerSession session, Job job, string node, string lease, long leaseMs)
    {
        var former = session.First<string>("SELECT node FROM jobs WHERE id = @Id AND state = 'Running'", new { job.Id });
        session.Execute(
            "UPDATE jobs SET state = 'Running', lease = @lease, node = @node, reason = NULL, progress = 0, started_at = now_ms(), due_at = now_ms() + @leaseMs WHERE id = @Id",
            new { job.Id, lease, node, leaseMs });
        if (job.NeedsBytes is null)
        {
            session.AddEvent(
                "Correcting",
                job.SeriesId,
                $"{node} began with {job.Plan.Recipe.Pipeline}{(former is null ? "" : $", which {former} had left unfinished")}.");
        }

        ShowOnSeries(session, job.SeriesId);
    }
}

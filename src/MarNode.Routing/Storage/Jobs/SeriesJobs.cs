using MarNode.Correction.Catalog;
using MarNode.Dicom;
using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>What has been done with a series, and what is still owed.</summary>
internal static class SeriesJobs
{
    /// <summary>
    /// Starts the quiet time anew, and adds the jobs that an arriving slice calls for: one for its route, and one to continue each
    /// MAR series, however that was begun. The caller holds the series' lock.
    /// </summary>
    /// <param name="session">The transaction.</param>
    /// <param name="series">The slice's series.</param>
    /// <param name="routed">Null if its route only forwards.</param>
    /// <param name="schedule">The end of the quiet time.</param>
    /// <param name="knownAs">The row that has had the slice's content all along. Null if the slice is news.</param>
    public static void Schedule(LedgerSession session, SeriesRow series, JobPlan? routed, JobSchedule schedule, long? knownAs)
    {
        var jobs = Live(session, series.Id);

        // Slices of a burst share one due time, but the series' rank must still grow with them.
        var hasGrown = schedule.Size % 8 == 0;
        if (jobs.Exists(job => job.State == CorrectionState.Waiting && (hasGrown || job.DueAt != schedule.DueAt)))
        {
            JobQueue.Postpone(session, series.Id, schedule);
        }

        if (routed is not null && !jobs.Exists(job => job.Covers(routed) && Serves(job)))
        {
            JobQueue.Add(session, series.Id, routed, schedule);
            jobs = Live(session, series.Id);
        }

        if (knownAs is null)
        {
            Continue(session, series.Id, jobs, schedule);
        }

        if (routed is not null && series.MayBePartial)
        {
            PulledSeries.SetWhole(session, series.Id);
        }

        bool Serves(Job job) => job.State switch
        {
            CorrectionState.Waiting => true,
            CorrectionState.NoMetal => job.SeenId >= knownAs,
            _ => knownAs is not null,
        };
    }

    /// <summary>Sees that each MAR series gets the slices that it lacks.</summary>
    public static void Continue(LedgerSession session, long seriesId, JobSchedule schedule) =>
        Continue(session, seriesId, Live(session, seriesId), schedule);

    /// <summary>Adds a job, unless one waits that does as much.</summary>
    public static void Ensure(LedgerSession session, long seriesId, JobPlan plan, JobSchedule schedule)
    {
        if (!Live(session, seriesId).Exists(job => job.State == CorrectionState.Waiting && job.Covers(plan)))
        {
            JobQueue.Add(session, seriesId, plan, schedule);
        }
    }

    /// <summary>The pipelines that can work on it. Some need projection data.</summary>
    public static List<string> Pipelines(LedgerSession session, long seriesId)
    {
        var classes = session.Query<string>(
            "SELECT DISTINCT sop_class_uid FROM instances WHERE series_id = @seriesId AND job_id IS NULL AND why_not IS NULL",
            new { seriesId });
        var hasProjections = classes.Contains(DicomUID.RawDataStorage);
        return classes.Count == 0
            ? []
            : [.. PipelineCatalog.All.Where(pipeline => hasProjections || pipeline.TakesImages).Select(pipeline => pipeline.Name)];
    }

    /// <summary>How many images it has that can be corrected, and how many of those the spool holds.</summary>
    public static (int Images, int Held) Images(LedgerSession session, long seriesId) => session.First<(int, int)>(
        """
        SELECT count(*), count(file) FROM instances
        WHERE series_id = @seriesId AND is_latest AND job_id IS NULL AND why_not IS NULL
        """,
        new { seriesId });

    public static JobPlan? LatestPlan(LedgerSession session, long seriesId) => session.First<Job>(
        "SELECT recipe, destinations, output FROM jobs WHERE series_id = @seriesId ORDER BY id DESC LIMIT 1", new { seriesId })?.Plan;

    private static void Continue(LedgerSession session, long seriesId, List<Job> jobs, JobSchedule schedule)
    {
        var waiting = jobs.Where(job => job.State == CorrectionState.Waiting).Select(job => job.Recipe).ToHashSet();
        var begun = jobs.Where(job => job.State is CorrectionState.Running or CorrectionState.Corrected);
        foreach (var job in begun.Where(job => waiting.Add(job.Recipe)))
        {
            var plan = job.MarId is { } marId
                ? MarSeriesRows.PlanOf(session, marId)
                : job.Plan with { Output = job.Plan.Output with { SendsAgain = false } };
            JobQueue.Add(session, seriesId, plan, schedule);
        }
    }

    /// <summary>The jobs that are open, or whose result still stands.</summary>
    private static List<Job> Live(LedgerSession session, long seriesId) => session.Query<Job>(
        """
        SELECT j.state, j.recipe, j.destinations, j.output, j.mar_id, j.seen_id, j.due_at FROM jobs j
        WHERE j.series_id = @seriesId AND (
            j.finished_at IS NULL OR j.state = 'NoMetal' OR (SELECT state FROM mar_series WHERE id = j.mar_id) = 'Current')
        ORDER BY j.id
        """,
        new { seriesId });
}

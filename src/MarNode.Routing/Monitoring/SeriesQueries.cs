using MarNode.Routing.Routes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

internal static class SeriesQueries
{
    private const int MaxCorrections = 20;

    public static List<SeriesSummary> Summaries(LedgerSession session, IReadOnlyList<long> ids, bool hidePatients)
    {
        var list = string.Join(", ", ids);
        var tallies = DeliveryTally.Read(session, list).ToLookup(tally => tally.SeriesId);
        return session.Query<SeriesSummary>(
            $"""
            SELECT id, uid AS series_instance_uid, study_uid AS study_instance_uid, {(hidePatients ? "" : "patient_name, patient_id,")} accession_number, modality, series_number,
                   description, study_description, calling_ae AS calling_ae_title, route, instance_count AS objects, repeat_count AS repeats, changed_count AS changed,
                   study_date AS study_day, {Replacements.IsOpen} AS replacement_unacknowledged,
                   {FailedCorrections.IsOpen} AS failure_unacknowledged,
                   state, reason, revision, replaced_by, retained_from IS NOT NULL AS in_spool, first_received_at AS first_received_ms, last_received_at AS last_received_ms,
                   (SELECT review FROM jobs WHERE series_id = series.id AND review IS NOT NULL
                      AND (SELECT state FROM mar_series WHERE id = mar_id) IS DISTINCT FROM 'Outdated'
                    ORDER BY review = 'Held' DESC, id DESC LIMIT 1) AS review
            FROM series WHERE id IN ({list}) ORDER BY id DESC
            """)
            .ConvertAll(series => series with
            {
                Deliveries = [.. tallies[series.Id]],
                Progress = series.State == CorrectionState.Running
                    ? session.First<double?>("SELECT progress FROM jobs WHERE series_id = @Id AND state = 'Running'", new { series.Id })
                    : null,
            });
    }

    public static SeriesDetail? Detail(LedgerSession session, long seriesId, bool hidePatients)
    {
        // Read first, it can only be older than what it stands beside.
        var stamp = Stamps.OfSeries(session, seriesId);
        if (Summaries(session, [seriesId], hidePatients) is not [var series])
        {
            return null;
        }

        var leftOut = session.Query<(string Reason, int Objects)>(
            """
            SELECT why_not, count(*) FROM instances
            WHERE series_id = @seriesId AND is_latest AND why_not IS NOT NULL GROUP BY why_not ORDER BY 2 DESC LIMIT 10
            """,
            new { seriesId });
        return new SeriesDetail(series, Corrections(session, seriesId), leftOut.ConvertAll(row => new LeftOutObjects(row.Reason, row.Objects)), EventQueries.Timeline(session, series))
        {
            Stamp = stamp,
            Pipelines = SeriesJobs.Pipelines(session, seriesId),
        };
    }

    private static List<CorrectionDetail> Corrections(LedgerSession session, long seriesId) => session.Query<JobRow>(
        $"""
        SELECT j.id, j.state, j.recipe, j.reason, j.requested_by, j.node, j.started_at, j.finished_at, j.report, j.review,
               m.uid AS mar_uid, m.revision, m.state AS mar_state, coalesce(m.is_withdrawn, FALSE) AS is_withdrawn,
               coalesce({Withdrawals.IsPossible}, FALSE) AS can_be_withdrawn
        FROM jobs j LEFT JOIN mar_series m ON m.id = j.mar_id WHERE j.series_id = @seriesId ORDER BY j.id DESC LIMIT {MaxCorrections}
        """,
        new { seriesId }).ConvertAll(job => job.ToDetail());

    private sealed record JobRow
    {
        public long Id { get; init; }

        public CorrectionState State { get; init; }

        public string Recipe { get; init; } = "";

        public string? Reason { get; init; }

        public string? RequestedBy { get; init; }

        public string? Node { get; init; }

        public long? StartedAt { get; init; }

        public long? FinishedAt { get; init; }

        public string? Report { get; init; }

        public ReviewState? Review { get; init; }

        public string? MarUid { get; init; }

        public int? Revision { get; init; }

        public MarState? MarState { get; init; }

        public bool IsWithdrawn { get; init; }

        public bool CanBeWithdrawn { get; init; }

        public CorrectionDetail ToDetail()
        {
            var recipe = Routes.Recipe.FromJson(Recipe);
            var report = Report is null ? null : JobReport.FromJson(Report);
            return new CorrectionDetail(
                Id, State, recipe.Pipeline, recipe.ThresholdHu, Reason, RequestedBy, Node, LedgerTime.Of(StartedAt), LedgerTime.Of(FinishedAt))
            {
                Review = Review,
                HasSlices = report is { Slices.Count: > 0 },
                DerivedSeriesInstanceUid = MarUid,
                Revision = Revision,
                Outdated = MarState == Storage.MarState.Outdated,
                Withdrawn = IsWithdrawn,
                CanBeWithdrawn = CanBeWithdrawn,
                Warnings = report?.Warnings ?? [],
                MetalVolumeMm3 = report?.MetalVolumeMm3,
            };
        }
    }
}

using MarNode.Routing.Routes;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

internal static class SeriesQueries
{
    private const int MaxCorrections = 20;

    public static List<SeriesSummary> Summaries(LedgerSession session, IReadOnlyList<long> ids, bool hidePatients)
    {
        // Dapper passes a list in a different way to each database.
        var list = string.Join(", ", ids);
        var tallies = session.Query<(long SeriesId, string Destination, int Corrected, int All, int Parked, int Delivered, long? LastAt, string? Trouble, string? Remark)>(
            $"""
            SELECT d.series_id, d.destination, CASE WHEN i.job_id IS NULL THEN 0 ELSE 1 END, count(*),
                   count(*) FILTER (WHERE d.state = 'Parked'), count(*) FILTER (WHERE d.state = 'Delivered'), max(d.finished_at),
                   max(d.reason) FILTER (WHERE d.state <> 'Delivered'), max(d.reason)
            FROM deliveries d JOIN instances i ON i.id = d.instance_id WHERE d.series_id IN ({list}) GROUP BY 1, 2, 3 ORDER BY 3, 2
            """)
            .ToLookup(
                row => row.SeriesId,
                row => new DeliveryTally(row.Destination, row.Corrected == 1, row.All - row.Parked - row.Delivered, row.Parked, row.Delivered, LedgerTime.Of(row.LastAt), row.Trouble ?? row.Remark));
        return session.Query<SeriesSummary>(
            $"""
            SELECT id, uid AS series_instance_uid, study_uid AS study_instance_uid, {(hidePatients ? "" : "patient_name, patient_id,")} accession_number, modality, series_number,
                   description, study_description, calling_ae AS calling_ae_title, route, instance_count AS objects, repeat_count AS repeats, changed_count AS changed,
                   state, reason, replaced_by, retained_from IS NOT NULL AS in_spool, first_received_at AS first_received_ms, last_received_at AS last_received_ms,
                   (SELECT review FROM jobs WHERE series_id = series.id AND review IS NOT NULL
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
            Pipelines = SeriesJobs.Pipelines(session, seriesId),
        };
    }

    private static List<CorrectionDetail> Corrections(LedgerSession session, long seriesId) =>
        session.Query<(long Id, string State, string Recipe, string? Reason, string? RequestedBy, string? Node, long? StartedAt, long? FinishedAt, string? Report, string? Review)>(
            $"""
            SELECT id, state, recipe, reason, requested_by, node, started_at, finished_at, report, review
            FROM jobs WHERE series_id = @seriesId ORDER BY id DESC LIMIT {MaxCorrections}
            """,
            new { seriesId })
        .ConvertAll(job =>
        {
            var (recipe, report) = (Recipe.FromJson(job.Recipe), job.Report is null ? null : JobReport.FromJson(job.Report));
            return new CorrectionDetail(
                job.Id, Enum.Parse<CorrectionState>(job.State), recipe.Pipeline, recipe.ThresholdHu, job.Reason, job.RequestedBy, job.Node, LedgerTime.Of(job.StartedAt), LedgerTime.Of(job.FinishedAt))
            {
                Review = job.Review is null ? null : Enum.Parse<ReviewState>(job.Review),
                HasSlices = report is { Slices.Count: > 0 },
                DerivedSeriesInstanceUid = report?.DerivedSeriesUid,
                Warnings = report?.Warnings ?? [],
                MetalVolumeMm3 = report?.MetalVolumeMm3,
            };
        });
}

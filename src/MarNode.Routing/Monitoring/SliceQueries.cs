using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

internal static class SliceQueries
{
    /// <summary>
    /// A job for late slices also shows what the earlier jobs of its MAR series did. Each original is the version that was corrected.
    /// </summary>
    public static IReadOnlyList<SliceDetail>? Slices(LedgerSession session, long seriesId, long jobId)
    {
        if (session.First<Job>("SELECT mar_id, seen_id FROM jobs WHERE id = @jobId AND series_id = @seriesId", new { seriesId, jobId }) is not { } job)
        {
            return null;
        }

        var parameters = new { seriesId, jobId, marId = job.MarId ?? 0, seenId = job.SeenId ?? long.MaxValue };
        var reports = session.Query<string>(
            """
            SELECT report FROM jobs
            WHERE series_id = @seriesId AND (id = @jobId OR (mar_id = @marId AND id < @jobId)) AND report IS NOT NULL ORDER BY id DESC
            """,
            parameters).ConvertAll(report => JobReport.FromJson(report).Slices);
        var worked = reports.SelectMany(slices => slices).Where(slice => slice.Action is not null)
            .ToLookup(slice => (slice.SourceUid, slice.Frame));
        var originals = session.Query<(string Uid, long? Id)>(
            """
            SELECT sop_uid, CASE WHEN file IS NOT NULL THEN id END FROM instances
            WHERE series_id = @seriesId AND job_id IS NULL AND id <= @seenId ORDER BY id DESC
            """,
            parameters).ToLookup(row => row.Uid, row => row.Id);
        var corrected = session.Query<(string Uid, int? Frame, long? Id)>(
            """
            SELECT i.source_uid, i.source_frame, i.id FROM instances i JOIN jobs j ON j.id = i.job_id
            WHERE i.series_id = @seriesId AND j.mar_id = @marId AND i.file IS NOT NULL
            """,
            parameters)
            .ToLookup(row => (row.Uid, row.Frame), row => row.Id);
        return [.. reports.Take(1).SelectMany(slices => slices).Select(slice =>
        {
            var key = (slice.SourceUid, slice.Frame);
            var work = worked[key].FirstOrDefault() ?? slice;
            return new SliceDetail(
                slice.InstanceNumber, slice.Frame, slice.Stack, slice.PositionMm, slice.MetalAreaMm2, work.Action, work.StreaksBefore, work.StreaksAfter,
                originals[slice.SourceUid].FirstOrDefault(), corrected[key].FirstOrDefault())
            {
                Outline = work.Outline,
            };
        })];
    }
}

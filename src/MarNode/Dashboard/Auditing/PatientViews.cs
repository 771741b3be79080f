using MarNode.Dashboard.Security;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Storage;

namespace MarNode.Dashboard.Auditing;

/// <summary>The one way from pages and the API to what is known of patients. It enters each look in the audit trail.</summary>
internal sealed class PatientViews(NodeMonitor monitor, PullMonitor pulls, AuditRecorder recorder, Visit visit)
{
    private TimeSpan Spacing => visit.IsRefresh ? AuditRecorder.Hour : AuditRecorder.Minute;

    /// <summary>What was typed may be a name, so the trail has whom it found instead.</summary>
    public async Task<SeriesPage> SearchAsync(SeriesQuery query)
    {
        var page = await monitor.SearchAsync(query);
        var isSearch = !string.IsNullOrWhiteSpace(query.Text) && !visit.IsRefresh;
        if (isSearch)
        {
            await recorder.AddAsync(
                TimeSpan.Zero, visit.Entry(AuditKind.Search, $"Searched the node's series, and was shown {page.Series.Count}."));
        }

        var patients = page.Series.Select(series => (series.PatientId, series.StudyInstanceUid));
        await ListedAsync(patients, "series", isSearch ? Spacing : AuditRecorder.Hour);
        return page;
    }

    public async Task<List<SeriesSummary>> SummariesAsync(IReadOnlyList<long> ids)
    {
        var all = await monitor.SummariesAsync(ids);
        await ListedAsync(all.Select(series => (series.PatientId, series.StudyInstanceUid)), "series", AuditRecorder.Hour);
        return all;
    }

    public async Task<SeriesDetail?> SeriesAsync(long id)
    {
        var detail = await monitor.SeriesAsync(id);
        await (detail is null ? Task.CompletedTask : ViewedAsync(id));
        return detail;
    }

    public async Task<IReadOnlyList<SliceDetail>?> SlicesAsync(long id, long correction)
    {
        var slices = await monitor.SlicesAsync(id, correction);
        await (slices is null ? Task.CompletedTask : ViewedAsync(id));
        return slices;
    }

    /// <summary>The spool file of an image. Null if there is none, or none any more.</summary>
    public async Task<string?> ImagePathAsync(long imageId)
    {
        if (await monitor.ImageAsync(imageId) is not var (path, seriesId) || !File.Exists(path))
        {
            return null;
        }

        await recorder.AddAsync(Spacing, visit.Entry(AuditKind.ImagesViewed, "Looked at images of the series.") with { SeriesId = seriesId });
        return path;
    }

    public async Task<PullPage> PullsAsync(long? before)
    {
        var page = await pulls.ListAsync(before);
        await ListedAsync(page.Pulls.Select(pull => (pull.PatientId, pull.StudyUid)), "pulls", AuditRecorder.Hour);
        return page;
    }

    public async Task<PullSummary?> PullAsync(long id)
    {
        var pull = await pulls.FindAsync(id);
        await ListedAsync(pull is null ? [] : [(pull.PatientId, pull.StudyUid)], "pulls", AuditRecorder.Hour);
        return pull;
    }

    private Task ViewedAsync(long id) =>
        recorder.AddAsync(Spacing, visit.Entry(AuditKind.SeriesViewed, "Opened the series.") with { SeriesId = id });

    /// <summary>A patient who is hidden has no ID, and was not shown.</summary>
    private Task ListedAsync(IEnumerable<(string? PatientId, string StudyUid)> shown, string list, TimeSpan spacing) => recorder.AddAsync(
        spacing,
        shown.Where(row => row.PatientId is not null).Select(row =>
            visit.Entry(AuditKind.Listed, $"Saw the patient in a list of {list}.") with { PatientId = row.PatientId, StudyUid = row.StudyUid }));
}

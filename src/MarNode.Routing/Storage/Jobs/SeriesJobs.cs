using MarNode.Correction.Catalog;
using MarNode.Dicom;
using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>What has been done with a series, and what could be.</summary>
internal static class SeriesJobs
{
    /// <summary>The pipelines that can work on it. Some need projection data.</summary>
    public static List<string> Pipelines(LedgerSession session, long seriesId)
    {
        var classes = session.Query<string>(
            "SELECT DISTINCT sop_class_uid FROM instances WHERE series_id = @seriesId AND job_id IS NULL AND why_not IS NULL",
            new { seriesId });
        if (classes.Count == 0)
        {
            return [];
        }

        var hasProjections = classes.Contains(DicomUID.RawDataStorage);
        var names = PipelineCatalog.All.Select(pipeline => pipeline.Name);
        return [.. names.Where(name => hasProjections || PipelineCatalog.Create(name).WhyNotImages is null)];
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

    public static bool HasCorrected(LedgerSession session, long seriesId, Recipe recipe) => session.First<int>(
        "SELECT count(*) FROM jobs WHERE series_id = @seriesId AND recipe = @json AND state = 'Corrected'",
        new { seriesId, json = recipe.ToJson() }) > 0;
}

using MarNode.Dicom;
using MarNode.Routing.Monitoring;

namespace MarNode.Routing.Tests.Rig;

/// <summary>What an administrator sees of a site, on the node and in the PACS.</summary>
internal static class Views
{
    public static async Task<SeriesDetail> SeriesAsync(this Site site, long id = 1) => (await site.Node.Part<NodeMonitor>().SeriesAsync(id))!;

    public static async Task<List<DeliveryTally>> MarTalliesAsync(this Site site, long id = 1) =>
        [.. (await site.SeriesAsync(id)).Series.Deliveries.Where(tally => tally.Corrected)];

    public static async Task<List<string>> ProblemsAsync(this Site site) =>
        [.. (await site.Node.Part<NodeMonitor>().StatusAsync()).Problems.Select(problem => problem.Summary)];

    /// <summary>How many different images the PACS has of each MAR series.</summary>
    public static int[] MarSizes(this Site site) =>
    [
        .. site.Derived.DistinctBy(image => image.GetString(DicomTag.SOPInstanceUID))
            .CountBy(image => image.GetString(DicomTag.SeriesInstanceUID)!).Select(series => series.Value),
    ];

    public static bool IsMar(this WireMessage request) => request.Dataset.AsSpan().IndexOf(@"DERIVED\SECONDARY"u8) >= 0;
}

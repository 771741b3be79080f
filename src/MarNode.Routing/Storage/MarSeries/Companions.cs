using MarNode.Dicom;
using MarNode.Imaging.Outlines;
using MarNode.Imaging.Reformats;

namespace MarNode.Routing.Storage;

/// <summary>
/// The outlines and reformats of a MAR series. Each is a DICOM series of its own, but the record counts its objects with the MAR
/// series, so they are held, released and withdrawn with it.
/// </summary>
internal static class Companions
{
    public static string SeriesUidOf(string sopClassUid, string sopUid) =>
        sopClassUid == DicomUID.CTImageStorage ? Reformatter.SeriesUidOf(sopUid) : OutlineObjects.SeriesUidOf(sopUid);

    /// <summary>
    /// A destination that has none of it never gets it, and one that has some gets the rest. The caller holds the series' lock.
    /// </summary>
    public static void Replace(LedgerSession session, long seriesId, string uid, IEnumerable<long> instanceIds)
    {
        var ids = string.Join(',', instanceIds);

        // Writing to the rows first keeps a sender from claiming some of them in between.
        session.Execute(
            $"""
            UPDATE instances SET is_latest = FALSE WHERE id IN ({ids});
            UPDATE deliveries SET due_at = due_at WHERE instance_id IN ({ids});
            DELETE FROM deliveries WHERE instance_id IN ({ids}) AND destination NOT IN (
                SELECT destination FROM deliveries d WHERE instance_id IN ({ids}) AND (lease IS NOT NULL OR {MarSeriesRows.HasLeft}))
            """);
        var left = session.Query<string>(
            $"SELECT DISTINCT destination FROM deliveries WHERE instance_id IN ({ids}) ORDER BY destination");
        var fate = left.Count == 0 ? "It had not left, and is not sent." : $"It stays at {string.Join(" and ", left)}.";
        session.AddEvent("Superseded", seriesId,
            $"The outlines or reformats in series {uid} were made from an earlier state of the MAR series. {fate}");
    }
}

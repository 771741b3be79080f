namespace MarNode.Routing.Storage;

/// <summary>An object of a pulled series that the spool holds.</summary>
internal sealed record PulledObject
{
    public string SopUid { get; init; } = "";

    public string File { get; init; } = "";

    /// <summary>Null if it can be corrected.</summary>
    public string? WhyNot { get; init; }
}

/// <summary>Finds a pull's series, and a series' pulls.</summary>
internal static class PulledSeries
{
    /// <summary>A destination may go on sending for this long after the node has given a C-MOVE up.</summary>
    private const long StragglingMs = 10 * 60_000;

    /// <summary>
    /// Null until this pull has brought something. What an earlier one brought counts only then: the destination may have put the
    /// series under another patient since.
    /// </summary>
    public static long? Find(LedgerSession session, Pull pull) => session.First<long?>("SELECT series_id FROM pulls WHERE id = @Id", new { pull.Id });

    public static long? Lock(LedgerSession session, Pull pull) => Find(session, pull) is { } id && session.LockSeries(id) ? id : null;

    /// <summary>Notes that an object has come for the pulls of a series. The caller holds the series' lock.</summary>
    public static void Link(LedgerSession session, string destination, long seriesId, string seriesUid, bool bringsNews) => session.Execute(
        """
        UPDATE pulls SET series_id = @seriesId
        WHERE series_uid = @seriesUid AND destination = @destination AND finished_at IS NULL AND tries > 0 AND series_id IS DISTINCT FROM @seriesId;
        UPDATE series SET may_be_partial = TRUE WHERE id = @seriesId AND @bringsNews AND NOT may_be_partial
        """,
        new { destination, seriesId, seriesUid, bringsNews });

    public static void SetWhole(LedgerSession session, long seriesId) =>
        session.Execute("UPDATE series SET may_be_partial = FALSE WHERE id = @seriesId", new { seriesId });

    public static List<PulledObject> Objects(LedgerSession session, Pull pull) => session.Query<PulledObject>(
        """
        SELECT sop_uid, file, why_not FROM instances
        WHERE series_id = @seriesId AND is_latest AND job_id IS NULL AND file IS NOT NULL ORDER BY id
        """,
        new { seriesId = Find(session, pull) ?? 0 });

    /// <summary>The time since the last object came. Null if none has.</summary>
    public static long? SilentMs(LedgerSession session, Pull pull) => session.First<long?>(
        "SELECT abs(now_ms() - last_received_at) FROM series WHERE id = @seriesId", new { seriesId = Find(session, pull) ?? 0 });

    /// <summary>Whether the destination has yet to get a changed version of the series, so that its own copy is not the latest.</summary>
    public static bool AwaitsNewerVersion(LedgerSession session, Pull pull) => session.First<bool>(
        """
        SELECT EXISTS (
            SELECT 1 FROM series s JOIN deliveries d ON d.series_id = s.id JOIN instances i ON i.id = d.instance_id
            WHERE s.uid = @SeriesUid AND d.destination = @Destination AND d.state IN ('Pending', 'Parked') AND d.finished_at IS NULL
              AND i.job_id IS NULL AND i.is_latest
              AND EXISTS (SELECT 1 FROM instances older WHERE older.sop_uid = i.sop_uid AND NOT older.is_latest))
        """,
        new { pull.SeriesUid, pull.Destination });

    /// <summary>The destinations that have been asked for a series, the latest first, and whether each may still be sending it.</summary>
    public static List<(string Destination, bool MayBeSending)> Sources(LedgerSession session, string seriesUid) =>
        session.Query<(string Destination, int MayBeSending)>(
            """
            SELECT destination,
                   CASE WHEN finished_at IS NULL OR (finished_at > now_ms() - @StragglingMs AND (tries > 1 OR state <> 'Retrieved'))
                        THEN 1 ELSE 0 END
            FROM pulls WHERE series_uid = @seriesUid AND tries > 0 ORDER BY 2 DESC, id DESC
            """,
            new { seriesUid, StragglingMs })
        .ConvertAll(row => (row.Destination, row.MayBeSending == 1));

    /// <summary>Whether this is an image that the node made, for a destination whose answers do not tell.</summary>
    public static bool IsDerived(LedgerSession session, string sopUid) =>
        session.First<long?>("SELECT id FROM instances WHERE sop_uid = @sopUid AND job_id IS NOT NULL", new { sopUid }) is not null;
}

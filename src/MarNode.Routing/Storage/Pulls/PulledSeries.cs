namespace MarNode.Routing.Storage;

/// <summary>An object of a pulled series that the spool holds.</summary>
internal sealed record PulledObject
{
    public string SopUid { get; init; } = "";

    public string File { get; init; } = "";

    /// <summary>Null if it can be corrected.</summary>
    public string? WhyNot { get; init; }
}

/// <summary>Finds a pull's series, and a series' pulls. They share the Series Instance UID and the route.</summary>
internal static class PulledSeries
{
    /// <summary>A destination may go on sending for this long after the node has given a C-MOVE up.</summary>
    private const long StragglingMs = 10 * 60_000;

    /// <summary>Null before the first object. Of the identities that the UID has come under, it is the one that came last.</summary>
    public static long? Find(LedgerSession session, Pull pull) => session.First<long?>(
        "SELECT id FROM series WHERE uid = @SeriesUid AND route = @Route ORDER BY last_received_at DESC, id DESC LIMIT 1",
        new { pull.SeriesUid, pull.Route });

    public static long? Lock(LedgerSession session, Pull pull) => Find(session, pull) is { } id && session.LockSeries(id) ? id : null;

    /// <summary>
    /// What an earlier pull brought counts only once this one has brought something too: the destination may have put the series
    /// under another patient since.
    /// </summary>
    public static List<PulledObject> Objects(LedgerSession session, Pull pull) => session.Query<PulledObject>(
        """
        SELECT i.sop_uid, i.file, i.why_not FROM instances i JOIN series s ON s.id = i.series_id
        WHERE s.id = @seriesId AND s.last_received_at >= @CreatedAt AND i.is_latest AND i.job_id IS NULL AND i.file IS NOT NULL
        ORDER BY i.id
        """,
        new { seriesId = Find(session, pull) ?? 0, pull.CreatedAt });

    /// <summary>The time since the last object came. Null if none has.</summary>
    public static long? SilentMs(LedgerSession session, Pull pull) => session.First<long?>(
        "SELECT now_ms() - max(last_received_at) FROM series WHERE uid = @SeriesUid AND route = @Route",
        new { pull.SeriesUid, pull.Route });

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

    /// <summary>Whether a series was pulled, and no pull has found it whole since the last of its objects first came.</summary>
    public static bool MayBePartial(LedgerSession session, long seriesId) => session.First<int>(
        """
        SELECT count(*) FROM series s
        WHERE s.id = @seriesId AND EXISTS (SELECT 1 FROM pulls p WHERE p.series_uid = s.uid AND p.route = s.route)
          AND NOT EXISTS (
              SELECT 1 FROM pulls p WHERE p.series_uid = s.uid AND p.route = s.route AND p.state = 'Retrieved'
                AND p.finished_at >= (SELECT max(received_at) FROM instances WHERE series_id = s.id AND job_id IS NULL))
        """,
        new { seriesId }) > 0;

    /// <summary>Whether this is an image that the node made, for a destination whose answers do not tell.</summary>
    public static bool IsDerived(LedgerSession session, string sopUid) =>
        session.First<long?>("SELECT id FROM instances WHERE sop_uid = @sopUid AND job_id IS NOT NULL", new { sopUid }) is not null;
}

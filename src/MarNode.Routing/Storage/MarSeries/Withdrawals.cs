namespace MarNode.Routing.Storage;

/// <summary>An object of a MAR series that a destination has, or may have.</summary>
internal sealed record SentObject
{
    public string Destination { get; init; } = "";

    public string SopClassUid { get; init; } = "";

    public string SopUid { get; init; } = "";

    /// <summary>Whether it is one of the <see cref="Companions"/>.</summary>
    public bool IsCompanion { get; init; }

    public string SeriesUidIn(MarSeries mar) => IsCompanion ? Companions.SeriesUidOf(SopClassUid, SopUid) : mar.Uid;
}

/// <summary>The ledger's transitions that take a MAR series back. The caller holds the lock of its series.</summary>
internal static class Withdrawals
{
    /// <summary>The condition under which there is something to take back of MAR series <c>m</c>.</summary>
    public const string IsPossible = $"""
        (NOT m.has_notes AND (m.state <> 'Outdated' OR m.is_withdrawn OR EXISTS (
            SELECT 1 FROM deliveries d WHERE d.series_id = m.series_id AND d.mar_id = m.id AND {MarSeriesRows.HasLeft})))
        """;

    /// <summary>With a <paramref name="jobId"/>, only the one that it made.</summary>
    public static List<MarSeries> Possible(LedgerSession session, long seriesId, long? jobId) => session.Query<MarSeries>(
        $"""
        SELECT m.id, m.series_id, m.uid, m.state FROM mar_series m WHERE m.series_id = @seriesId AND {IsPossible}
        {(jobId is null ? "" : "AND m.id = (SELECT mar_id FROM jobs WHERE id = @jobId)")}
        """,
        new { seriesId, jobId });

    /// <summary>Like an outdated one, it is never sent again, and is a problem until somebody has looked in the PACS.</summary>
    public static void Stop(LedgerSession session, MarSeries mar)
    {
        MarSeriesRows.End(session, mar, MarState.Outdated, "Its MAR series was withdrawn.");
        session.Execute(
            "UPDATE mar_series SET is_withdrawn = TRUE, outdated_at = coalesce(outdated_at, now_ms()) WHERE id = @Id", new { mar.Id });
        JobQueue.ShowOnSeries(session, mar.SeriesId);
    }

    public static bool IsOnTheWire(LedgerSession session, MarSeries mar) => session.First<int>(
        "SELECT count(*) FROM deliveries WHERE series_id = @SeriesId AND mar_id = @Id AND lease IS NOT NULL AND due_at > now_ms()",
        new { mar.SeriesId, mar.Id }) > 0;

    public static List<SentObject> Sent(LedgerSession session, MarSeries mar) => session.Query<SentObject>(
        $"""
        SELECT d.destination, i.sop_class_uid, i.sop_uid, i.sop_uid = i.source_uid AS is_companion
        FROM deliveries d JOIN instances i ON i.id = d.instance_id
        WHERE d.series_id = @SeriesId AND d.mar_id = @Id AND {MarSeriesRows.HasLeft} ORDER BY d.destination, i.id
        """,
        new { mar.SeriesId, mar.Id });

    /// <summary>False if it has its notes already, or is gone.</summary>
    public static bool MarkNoted(LedgerSession session, MarSeries mar) => session.Execute(
        "UPDATE mar_series SET has_notes = TRUE WHERE id = @Id AND uid = @Uid AND NOT has_notes", new { mar.Id, mar.Uid }) > 0;

    /// <summary>Whether a job makes again, from the same slices, what somebody has withdrawn.</summary>
    public static bool IsRepeatedBy(LedgerSession session, Job job) => session.First<int>(
        """
        SELECT count(*) FROM series s JOIN mar_series m ON m.series_id = s.id JOIN jobs j ON j.series_id = s.id AND j.mar_id = m.id
        WHERE s.id = @SeriesId AND m.is_withdrawn AND m.revision = s.revision AND j.recipe = @Recipe
        """,
        new { job.SeriesId, job.Recipe }) > 0;
}

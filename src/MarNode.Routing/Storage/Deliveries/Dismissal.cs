namespace MarNode.Routing.Storage;

/// <summary>A series of which a destination holds only part, once the rest is given up.</summary>
internal sealed record PartialSeries(long SeriesId, string Destination, bool IsMar, int Delivered, int All);

/// <summary>
/// Giving up deliveries that have failed. An original is kept unless a destination has it, or a later version of it, so nothing is
/// lost.
/// </summary>
internal sealed class Dismissal
{
    private const string IsSpare = """
        (mar_id IS NOT NULL OR finished_at IS NOT NULL OR EXISTS (
            SELECT 1 FROM instances i JOIN instances twin ON twin.sop_uid = i.sop_uid JOIN deliveries done ON done.instance_id = twin.id
            WHERE i.id = deliveries.instance_id AND done.state = 'Delivered'
              AND (twin.digest = i.digest OR (twin.id > i.id AND NOT i.is_latest))))
        """;

    private readonly string _condition;
    private readonly object _parameters;

    private Dismissal(LedgerSession session, string condition, object parameters)
    {
        _condition = condition;
        _parameters = parameters;
        (GivenUp, Kept) = session.First<(int, int)>(
            $"""
            SELECT count(*) FILTER (WHERE is_spare), count(*) FILTER (WHERE NOT is_spare)
            FROM (SELECT {IsSpare} AS is_spare FROM deliveries WHERE {condition}) chosen
            """,
            parameters);
        Partial = session.Query<(long SeriesId, string Destination, int IsMar, int Delivered, int All)>(
            $"""
            SELECT d.series_id, d.destination, CASE WHEN d.mar_id IS NULL THEN 0 ELSE 1 END, count(d.finished_at), count(*)
            FROM (SELECT DISTINCT series_id, destination, mar_id FROM deliveries
                  WHERE {condition} AND finished_at IS NULL AND newer_in IS NULL AND {IsSpare}) hit
            JOIN deliveries d ON d.series_id = hit.series_id AND d.destination = hit.destination
            WHERE d.mar_id IS NOT DISTINCT FROM hit.mar_id AND d.newer_in IS DISTINCT FROM d.series_id
            GROUP BY d.series_id, d.destination, d.mar_id
            HAVING count(*) FILTER (WHERE d.finished_at IS NOT NULL OR (d.state IN {Transitions.Open} AND d.failure IS NULL)) > 0
            ORDER BY 1, 2, 3
            """,
            parameters).ConvertAll(row => new PartialSeries(row.SeriesId, row.Destination, row.IsMar == 1, row.Delivered, row.All));
    }

    public int GivenUp { get; }

    /// <summary>The originals that no destination has.</summary>
    public int Kept { get; }

    public IReadOnlyList<PartialSeries> Partial { get; }

    public static Dismissal OfSeries(LedgerSession session, long seriesId) =>
        new(session, "series_id = @seriesId AND failure IS NOT NULL", new { seriesId });

    /// <summary>Of a destination that has left the configuration, the whole backlog counts as failed.</summary>
    public static Dismissal OfDestination(LedgerSession session, string destination, bool isConfigured) => new(
        session,
        $"destination = @destination AND {(isConfigured ? "failure IS NOT NULL" : "state IN ('Pending', 'Uncommitted', 'Parked')")}",
        new { destination });

    /// <summary>The retention time starts anew, which leaves time to resend.</summary>
    public void Apply(LedgerSession session)
    {
        session.Execute(
            $"UPDATE series SET retained_from = now_ms() WHERE id IN (SELECT series_id FROM deliveries WHERE {_condition})", _parameters);
        Transitions.Dismiss(session, $"{_condition} AND {IsSpare}", _parameters);
    }
}

namespace MarNode.Routing.Storage;

/// <summary>
/// Gives up deliveries that will never succeed. An original is kept unless a destination has it, or a later version of it, so
/// nothing is lost.
/// </summary>
internal sealed record Dismissal(int GivenUp, int Kept)
{
    public static Dismissal OfSeries(LedgerSession session, long seriesId) =>
        Where(session, "series_id = @seriesId AND state = 'Parked'", new { seriesId });

    /// <summary>Of a destination that has left the configuration, the whole backlog counts as parked.</summary>
    public static Dismissal OfDestination(LedgerSession session, string destination, bool isConfigured)
    {
        var states = isConfigured ? "state = 'Parked'" : "state <> 'Delivered'";
        return Where(session, $"destination = @destination AND {states}", new { destination });
    }

    private static Dismissal Where(LedgerSession session, string condition, object parameters)
    {
        var givenUp = session.Execute(
            $"""
            DELETE FROM deliveries WHERE {condition} AND EXISTS (
                SELECT 1 FROM instances i WHERE i.id = deliveries.instance_id AND (i.job_id IS NOT NULL OR EXISTS (
                    SELECT 1 FROM instances twin JOIN deliveries done ON done.instance_id = twin.id
                    WHERE twin.sop_uid = i.sop_uid AND (twin.digest = i.digest OR twin.id > i.id) AND done.state = 'Delivered')))
            """,
            parameters);
        return new Dismissal(givenUp, session.First<int>($"SELECT count(*) FROM deliveries WHERE {condition}", parameters));
    }
}

namespace MarNode.Routing.Storage;

/// <summary>Makes deliveries that are parked, or waiting out a back-off, due at once. Returns how many.</summary>
internal static class Requeue
{
    public static int Destination(LedgerSession session, string destination) =>
        Where(session, "destination = @destination", new { destination });

    public static int Series(LedgerSession session, long seriesId) => Where(session, "series_id = @seriesId", new { seriesId });

    private static int Where(LedgerSession session, string condition, object parameters)
    {
        const string reset = """
            UPDATE deliveries AS d
            SET state = 'Pending', failures = 0, failure = NULL, reason = NULL, refused_at = NULL, due_at = created_at
            """;
        var heldBack = session.Execute($"{reset} WHERE {condition} AND state = 'Pending' AND failures > 0 AND lease IS NULL", parameters);
        var parked = session.Execute($"{reset} WHERE {condition} AND state = 'Parked' AND NOT {Outbox.Outdated}", parameters);
        return heldBack + parked;
    }
}

namespace MarNode.Routing.Storage;

/// <summary>The ledger's record of how each destination fares.</summary>
internal static class DestinationRows
{
    /// <summary>Records how the last contact with a destination went: well, if there is no <paramref name="error"/>.</summary>
    public static void RecordContact(LedgerSession session, string destination, string? error) => session.Execute(
        error is null
            ? """
              INSERT INTO destinations (name, last_success_at) VALUES (@destination, now_ms())
              ON CONFLICT (name) DO UPDATE SET last_success_at = excluded.last_success_at, failing_since = NULL, last_error = NULL
              """
            : """
              INSERT INTO destinations (name, failing_since, last_error) VALUES (@destination, now_ms(), @error)
              ON CONFLICT (name) DO UPDATE
              SET failing_since = coalesce(destinations.failing_since, excluded.failing_since), last_error = excluded.last_error
              """,
        new { destination, error = LedgerText.Clean(error) });

    public static void RecordStore(LedgerSession session, string destination, long storedAt) => session.Execute(
        """
        INSERT INTO destinations (name, stored_at) VALUES (@destination, @storedAt)
        ON CONFLICT (name) DO UPDATE SET stored_at = excluded.stored_at WHERE coalesce(destinations.stored_at, 0) < excluded.stored_at
        """,
        new { destination, storedAt });

    /// <summary>
    /// A destination that answers C-ECHO may still refuse its work, so while it has any, that work decides its state.
    /// </summary>
    public static void RecordEcho(LedgerSession session, string destination, string? error)
    {
        if (!HasWork(session, destination))
        {
            RecordContact(session, destination, error);
        }
    }

    /// <summary>
    /// Whether nothing else has shown for <paramref name="intervalMs"/>, or is about to show, that the destination lives.
    /// </summary>
    public static bool NeedsEcho(LedgerSession session, string destination, long intervalMs) =>
        !HasWork(session, destination) && session.First<string>(
            """
            SELECT name FROM destinations
            WHERE name = @destination AND (paused OR (failing_since IS NULL AND last_success_at > now_ms() - @intervalMs))
            """,
            new { destination, intervalMs }) is null;

    public static void SetPaused(LedgerSession session, string destination, bool paused) => session.Execute(
        """
        INSERT INTO destinations (name, paused)
        VALUES (@destination, @paused) ON CONFLICT (name) DO UPDATE SET paused = excluded.paused
        """,
        new { destination, paused });

    /// <summary>The wait for a commitment's report is no work: it shows nothing of the destination.</summary>
    private static bool HasWork(LedgerSession session, string destination) => session.First<bool>(
        """
        SELECT EXISTS (SELECT 1 FROM deliveries WHERE destination = @destination AND state = 'Pending')
            OR EXISTS (SELECT 1 FROM commitment_requests WHERE destination = @destination)
            OR (EXISTS (SELECT 1 FROM deliveries WHERE destination = @destination AND state = 'Uncommitted')
                AND EXISTS (SELECT 1 FROM destinations WHERE name = @destination AND failing_since IS NOT NULL))
        """,
        new { destination });
}

namespace MarNode.Routing.Storage;

/// <summary>The series whose correction has failed, until it is tried again or somebody accepts that.</summary>
internal static class FailedCorrections
{
    /// <summary>The event of the action is the acknowledgement.</summary>
    public const string IsOpen = """
        state = 'Failed' AND 'Failed' IN (
            SELECT kind FROM events WHERE series_id = series.id AND kind IN ('Failed', 'Acknowledge') ORDER BY id DESC LIMIT 1)
        """;

    public const string Unacknowledged = $"SELECT id FROM series WHERE {IsOpen}";

    public static bool AwaitsAcknowledgement(LedgerSession session, long seriesId) =>
        session.First<long?>($"{Unacknowledged} AND id = @seriesId", new { seriesId }) is not null;
}

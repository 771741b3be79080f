namespace MarNode.Routing.Storage;

/// <summary>
/// Names the state of a series or destination, so that an action can say which one its user saw. A stamp has two parts: what has been
/// decided, and which deliveries have failed. Only Dismiss depends on the second, so a PACS that is failing keeps nobody from a review.
/// </summary>
internal static class Stamps
{
    private const string Decisive = "(actor IS NOT NULL OR kind IN ('Corrected', 'Held', 'Revised', 'Outdated', 'Replaced', 'Replaces'))";
    private const string FailuresChanged = "Other deliveries have failed or passed.";

    public static string OfSeries(LedgerSession session, long seriesId) =>
        $"{session.First<long>($"SELECT coalesce(max(id), 0) FROM events WHERE series_id = @seriesId AND {Decisive}", new { seriesId })}"
        + $".{Failures(session, "series_id = @seriesId", new { seriesId })}";

    public static string OfDestination(LedgerSession session, string destination) =>
        $"{(PullQueue.IsPaused(session, destination) ? "paused" : "open")}"
        + $".{Failures(session, "destination = @destination", new { destination })}";

    /// <summary>What has happened since a stamp. Null if nothing has that matters, or no stamp is given.</summary>
    public static string? SeriesChange(LedgerSession session, long seriesId, string? seen, bool withFailures) =>
        Change(seen, OfSeries(session, seriesId), withFailures, decided => string.Join(' ', session.Query<string>(
            $"""
            SELECT coalesce(actor || ': ', '') || detail FROM events
            WHERE series_id = @seriesId AND id > @since AND {Decisive} ORDER BY id DESC LIMIT 3
            """,
            new { seriesId, since = long.TryParse(decided, null, out var id) ? id : 0 }).AsEnumerable().Reverse()));

    /// <inheritdoc cref="SeriesChange"/>
    public static string? DestinationChange(LedgerSession session, string destination, string? seen, bool withFailures) =>
        Change(seen, OfDestination(session, destination), withFailures, decided => decided == "paused" ? "It was resumed." : "It was paused.");

    private static string? Change(string? seen, string present, bool withFailures, Func<string, string> since)
    {
        if (seen is null)
        {
            return null;
        }

        var decided = seen.Split('.')[0];
        if (decided != present.Split('.')[0])
        {
            return since(decided);
        }

        return withFailures && seen != present ? FailuresChanged : null;
    }

    private static string Failures(LedgerSession session, string condition, object parameters)
    {
        var (count, sum) = session.First<(long, long)>(
            $"SELECT count(*), CAST(coalesce(sum(id), 0) AS BIGINT) FROM deliveries WHERE {condition} AND failure IS NOT NULL", parameters);
        return $"{count}-{sum:x}";
    }
}

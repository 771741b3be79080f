using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

internal static class EventQueries
{
    private const int MaxTimeline = 200;
    private const int PageSize = 50;

    /// <summary>The ledger keeps no event for each object, so arrivals and deliveries are told from the series' counts.</summary>
    public static List<LedgerEvent> Timeline(LedgerSession session, SeriesSummary series)
    {
        var recorded = session.Query<EventRow>(
            $"SELECT * FROM events WHERE series_id = @Id ORDER BY id DESC LIMIT {MaxTimeline}", new { series.Id });
        List<LedgerEvent> events = [.. recorded.OrderBy(row => row.Id).Select(row => row.ToEvent())];
        if (series.Objects + series.Repeats + series.Changed > 1)
        {
            var again = series.Repeats + series.Changed > 0
                ? $" {series.Repeats:N0} came again, and {series.Changed:N0} came again with other content."
                : "";
            events.Add(
                new(series.LastReceivedAt, "LastReceived", $"The series has {Plural.Of(series.Objects, "object")}.{again}", series.Id));
        }

        events.AddRange(series.Deliveries.Where(tally => tally.LastDeliveredAt is not null).Select(tally => new LedgerEvent(
            tally.LastDeliveredAt!.Value, "Delivered", $"{tally.Destination} has taken {Plural.Of(tally.Delivered, tally.Corrected ? "corrected image" : "original")}.", series.Id, tally.Destination)));
        return [.. events.OrderBy(entry => entry.Kind != "Received").ThenBy(entry => entry.At)];
    }

    public static ActivityPage Activity(LedgerSession session, long? before)
    {
        // Each half has an index; their OR would have none.
        var rows = session.Query<EventRow>(
            $"""
            SELECT * FROM (SELECT * FROM events WHERE actor IS NOT NULL AND id < @before ORDER BY id DESC LIMIT {PageSize + 1}) actions
            UNION SELECT * FROM (SELECT * FROM events WHERE series_id IS NULL AND id < @before ORDER BY series_id DESC, id DESC LIMIT {PageSize + 1}) others
            ORDER BY id DESC
            """,
            new { before = before ?? long.MaxValue });
        return new ActivityPage(
            [.. rows.Take(PageSize).Select(row => row.ToEvent())], rows.Count > PageSize ? rows[PageSize - 1].Id : null);
    }

    private sealed record EventRow
    {
        public long Id { get; init; }

        public long HappenedAt { get; init; }

        public string Kind { get; init; } = "";

        public long? SeriesId { get; init; }

        public string? Destination { get; init; }

        public string? Actor { get; init; }

        public string Detail { get; init; } = "";

        public LedgerEvent ToEvent() => new(LedgerTime.Of(HappenedAt), Kind, Detail, SeriesId, Destination, Actor);
    }
}

using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Monitoring;

/// <summary>What has become of the series that began to arrive on one day, by the node's time zone.</summary>
public sealed record DayTotals
{
    private const int MostDays = 7;

    public DateOnly Day { get; init; }

    public int Series { get; init; }

    public long Objects { get; init; }

    public int Corrected { get; init; }

    public int NoMetal { get; init; }

    public int Failed { get; init; }

    /// <summary>Today first. A day of which the history may have lost a part is left out.</summary>
    internal static List<DayTotals> Read(LedgerSession session, TimeZoneInfo zone, double historyDays)
    {
        var today = TimeZoneInfo.ConvertTime(LedgerTime.Of(session.Now()), zone).Date;
        return [.. Enumerable.Range(0, Math.Clamp((int)historyDays, 1, MostDays)).Select(ago => Read(session, today.AddDays(-ago), zone))];
    }

    private static DayTotals Read(LedgerSession session, DateTime day, TimeZoneInfo zone)
    {
        var totals = session.First<DayTotals>(
            """
            SELECT count(*) AS series, coalesce(sum(instance_count), 0) AS objects, count(*) FILTER (WHERE state = 'Corrected') AS corrected,
                   count(*) FILTER (WHERE state = 'NoMetal') AS no_metal, count(*) FILTER (WHERE state = 'Failed') AS failed
            FROM series WHERE first_received_at >= @from AND first_received_at < @until
            """,
            new { from = Start(day), until = Start(day.AddDays(1)) })!;
        return totals with { Day = DateOnly.FromDateTime(day) };

        long Start(DateTime midnight) => new DateTimeOffset(midnight, zone.GetUtcOffset(midnight)).ToUnixTimeMilliseconds();
    }
}

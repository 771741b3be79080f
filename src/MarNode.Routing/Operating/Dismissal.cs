using MarNode.Routing.Monitoring;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>Gives up deliveries that will never succeed. An original that no destination has is never given up, so nothing is lost.</summary>
internal static class Dismissal
{
    public static ActionOutcome OfSeries(LedgerSession session, long seriesId) => Where(session, "series_id = @seriesId AND state = 'Parked'", new { seriesId });

    /// <summary>Of a destination that has left the configuration, the whole backlog counts as parked.</summary>
    public static ActionOutcome OfDestination(LedgerSession session, string destination, bool isConfigured) =>
        Where(session, $"destination = @destination AND {(isConfigured ? "state = 'Parked'" : "state <> 'Delivered'")}", new { destination });

    private static ActionOutcome Where(LedgerSession session, string condition, object parameters)
    {
        var dismissed = session.Execute(
            $"""
            DELETE FROM deliveries WHERE {condition} AND EXISTS (
                SELECT 1 FROM instances i WHERE i.id = deliveries.instance_id AND (i.job_id IS NOT NULL OR EXISTS (
                    SELECT 1 FROM instances twin JOIN deliveries done ON done.instance_id = twin.id
                    WHERE twin.sop_uid = i.sop_uid AND twin.digest = i.digest AND done.state = 'Delivered')))
            """,
            parameters);
        var kept = session.First<int>($"SELECT count(*) FROM deliveries WHERE {condition}", parameters);
        var remark = kept == 0 ? "" : $" Keeping {Diagnosis.Count(kept, "original")} that no destination has: resend to another one first.";
        return dismissed > 0 ? ActionOutcome.Done($"Gave up the delivery of {Diagnosis.Count(dismissed, "object")}.{remark}") : ActionOutcome.Refused($"Nothing was given up.{remark}");
    }
}

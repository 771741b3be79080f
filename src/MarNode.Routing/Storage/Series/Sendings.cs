using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>The route that an object takes as part of its series.</summary>
/// <param name="Route">As it was configured when it was chosen.</param>
/// <param name="IsChosenNow">Whether this object has chosen it.</param>
/// <param name="IsForEarlierObjects">Whether objects of a lower rank came first, which must take it too.</param>
internal sealed record Routed(Route Route, bool IsChosenNow, bool IsForEarlierObjects = false);

/// <summary>
/// Routes a series once for each time that it is sent from one title to another, so that neither an odd slice nor an edit to the
/// routes can split it.
/// </summary>
internal static class Sendings
{
    /// <summary>Null if no route takes the object. The caller holds the series' lock.</summary>
    public static Routed? Route(LedgerSession session, SeriesRow series, Arrival arrival, bool isKnown)
    {
        if (arrival.IsPulled)
        {
            return new Routed(arrival.Route!, IsChosenNow: series.Route != arrival.Route!.Name);
        }

        var sending = session.First<Sending>(
            """
            SELECT first_uid, chosen_by, route FROM sendings
            WHERE series_id = @Id AND calling_ae = @CallingAe AND called_ae = @CalledAe
            """,
            new { series.Id, arrival.Label.CallingAe, arrival.Label.CalledAe });

        // One object that comes twice in the middle of a transfer has only lost its answer.
        var isSentAgain = isKnown
            && (sending?.FirstUid == arrival.Stored.SopUid || Math.Abs(series.Now - series.LastReceivedAt) > arrival.QuietMs);
        if (sending is not null && !isSentAgain && sending.ChosenBy >= arrival.Rank)
        {
            var chosen = sending.Route == arrival.Route?.ToJson() ? arrival.Route : Routes.Route.FromJson(sending.Route);
            return new Routed(WithDestinationsThatExist(chosen, arrival), IsChosenNow: false);
        }

        if (arrival.Route is not { } route)
        {
            return null;
        }

        var goesOn = sending is not null && !isSentAgain;
        if (sending is null && !isKnown && PlanFromBeforeSendings(session, series) is { } plan)
        {
            route = route with { Plan = plan };
        }

        session.Execute(
            """
            INSERT INTO sendings VALUES (@Id, @CallingAe, @CalledAe, @firstUid, @rank, @json)
            ON CONFLICT (series_id, calling_ae, called_ae) DO UPDATE
            SET first_uid = excluded.first_uid, chosen_by = excluded.chosen_by, route = excluded.route
            """,
            new
            {
                series.Id,
                arrival.Label.CallingAe,
                arrival.Label.CalledAe,
                firstUid = goesOn ? sending!.FirstUid : arrival.Stored.SopUid,
                rank = (int)arrival.Rank,
                json = route.ToJson(),
            });
        return new Routed(route, IsChosenNow: true, IsForEarlierObjects: goesOn);
    }

    /// <summary>A destination that has been renamed would get nothing more, so its share goes where the routes now say.</summary>
    private static Route WithDestinationsThatExist(Route chosen, Arrival arrival) =>
        chosen.ForwardTo.All(arrival.IsConfigured) || arrival.Route is not { ForwardTo.Count: > 0 } present
            ? chosen
            : chosen with { ForwardTo = [.. chosen.ForwardTo.Where(arrival.IsConfigured).Union(present.ForwardTo)] };

    /// <summary>A series that began under schema 3 has its route's plan only in its jobs.</summary>
    private static JobPlan? PlanFromBeforeSendings(LedgerSession session, SeriesRow series) => series.InstanceCount == 0
        ? null
        : session.First<Job>(
            """
            SELECT recipe, destinations, output FROM jobs
            WHERE series_id = @Id AND requested_by IS NULL AND NOT EXISTS (SELECT 1 FROM sendings WHERE series_id = @Id)
            ORDER BY id LIMIT 1
            """,
            new { series.Id })?.Plan;

    private sealed record Sending
    {
        public string FirstUid { get; init; } = "";

        public ObjectRank ChosenBy { get; init; }

        public string Route { get; init; } = "";
    }
}

namespace MarNode.Routing.Storage;

/// <param name="SeriesId">The series that the object belongs to.</param>
/// <param name="IsNewSeries">Whether it is the first of that series.</param>
/// <param name="IsFileNeeded">False if it adds nothing to what the spool holds.</param>
/// <param name="ReplacedSeries">The series that it has shown to be under a wrong identity.</param>
internal sealed record Receipt(long SeriesId, bool IsNewSeries, bool IsFileNeeded, IReadOnlyList<long> ReplacedSeries);

/// <summary>
/// The one transaction that takes a received object into the ledger: its series, its deliveries and its correction.
/// </summary>
internal static class Arrivals
{
    public static Receipt Record(LedgerSession session, Arrival arrival, string file)
    {
        var (series, assignment) = SeriesAssignment.Lock(session, arrival);
        var digest = arrival.Stored.Digest;
        var versions = assignment.History.VersionsIn(series.Id);
        var isKnown = versions.Count > 0;
        var isRepeat = versions.Exists(version => version.Digest == digest);
        var now = Count(session, series, isKnown, isRepeat);
        if (series.InstanceCount == 0)
        {
            session.AddEvent(
                "Received",
                series.Id,
                $"The first object came from {arrival.Label.CallingAe} and took the route {arrival.Route.Name}.");
        }

        var deliveries = arrival.Route.ForwardTo.Select(destination => assignment.History.Plan(destination, arrival, now))
            .OfType<PlannedDelivery>().ToList();
        var isNeeded = deliveries.Count > 0
            || !versions.Exists(version => version.IsLatest && version.Digest == digest && version.IsHeld(arrival));
        if (isNeeded)
        {
            var instanceId = AddInstance(session, arrival, series.Id, file, isKnown);
            deliveries.ForEach(delivery => Outbox.Add(session, instanceId, series.Id, arrival.Route.Priority, delivery));
        }

        var replaced = assignment.TakeOver(series);
        if (series.ReplacedBy is null || replaced.Count > 0)
        {
            // A known slice never starts a second correction, unless the series has none to show for the first.
            var hasNoResult = series.State is CorrectionState.Failed or CorrectionState.NotCorrected;
            var mayChangeResult = !isRepeat && series.State != CorrectionState.Corrected;
            Schedule(session, arrival, series, now, startsJob: !isKnown || hasNoResult || mayChangeResult);
        }

        return new Receipt(series.Id, series.InstanceCount == 0, isNeeded, replaced);
    }

    /// <summary>Returns the time of the arrival.</summary>
    private static long Count(LedgerSession session, SeriesRow series, bool isKnown, bool isRepeat) => session.First<long>(
        """
        UPDATE series SET instance_count = instance_count + @added, repeat_count = repeat_count + @repeated,
                          changed_count = changed_count + @changed, last_received_at = now_ms(), retained_from = now_ms()
        WHERE id = @Id RETURNING last_received_at
        """,
        new { series.Id, added = isKnown ? 0 : 1, repeated = isRepeat ? 1 : 0, changed = isKnown && !isRepeat ? 1 : 0 });

    private static long AddInstance(LedgerSession session, Arrival arrival, long seriesId, string file, bool isKnown)
    {
        if (isKnown)
        {
            InstanceRows.Supersede(session, seriesId, arrival.Stored.SopUid);
        }

        return InstanceRows.Add(session, new InstanceRow(seriesId, arrival.Stored, file)
        {
            CallingAe = arrival.Label.CallingAe,
            WhyNot = arrival.WhyNot,
            Stack = LedgerText.Clean(arrival.Place?.Stack),
            PositionMm = arrival.Place?.PositionMm,
        });
    }

    private static void Schedule(LedgerSession session, Arrival arrival, SeriesRow series, long now, bool startsJob)
    {
        if (arrival.Route.Plan is not { } plan)
        {
            return;
        }

        // A faulty slice is work too: the job finds that the series cannot be whole, and says so.
        var isWork = arrival.WhyNot is null
            || (series.State != CorrectionState.NotCorrected && JobSources.IsSlice(session, series.Id, arrival.Stored.SopUid));
        if (!isWork)
        {
            return;
        }

        var schedule = new JobSchedule(arrival.Route.Priority, now + arrival.QuietMs, series.InstanceCount + 1);
        JobQueue.Postpone(session, series.Id, schedule);
        if (startsJob)
        {
            JobQueue.AddOrContinue(session, series.Id, plan, schedule);
        }
    }
}

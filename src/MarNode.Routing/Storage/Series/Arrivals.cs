using MarNode.Routing.Routes;

namespace MarNode.Routing.Storage;

/// <summary>What the ledger made of an arrival.</summary>
internal abstract record Receipt
{
    public sealed record NoRoute : Receipt;

    /// <summary>Nothing is recorded until the arrival comes back with its own content and that of these versions.</summary>
    public sealed record NeedsContents(List<ObjectVersion> Versions) : Receipt;

    /// <param name="SeriesId">The series that the object belongs to.</param>
    /// <param name="SpareFile">A file that the ledger does not list: the arrival's, or a damaged one that it has replaced.</param>
    public sealed record Recorded(long SeriesId, string? SpareFile) : Receipt
    {
        /// <summary>The route of its series, if the object is the first.</summary>
        public string? NewSeriesRoute { get; init; }

        /// <summary>Whether it is the first object of a sending, or the first after a pause.</summary>
        public bool BeginsTransfer { get; init; }

        /// <summary>The series that it has shown to be under a wrong identity.</summary>
        public IReadOnlyList<long> ReplacedSeries { get; init; } = [];
    }
}

/// <summary>
/// The one transaction that takes a received object into the ledger: its series, its deliveries and its correction.
/// </summary>
internal sealed class Arrivals(LedgerSession session, Arrival arrival, string file, ObjectHistory history)
{
    /// <summary>Times that each slice would move are kept to this, so that most slices write none of their pages.</summary>
    private const long CoarseMs = 100;

    private const long PauseMs = 10_000;

    public static Receipt Record(LedgerSession session, Arrival arrival, string file)
    {
        session.LockSeriesUid(arrival.Label.Uid);
        var assignment = new SeriesAssignment(session, arrival);
        if (arrival.Contents is null && assignment.History.ToCompareWith(arrival) is { Count: > 0 } versions)
        {
            return new Receipt.NeedsContents(versions);
        }

        return new Arrivals(session, arrival, file, assignment.History).Record(assignment);
    }

    private Receipt Record(SeriesAssignment assignment)
    {
        if (assignment.FindOrCreate() is not { } series)
        {
            return new Receipt.NoRoute();
        }

        var versions = history.In(series.Id);
        if (IsStale(series, versions))
        {
            const string detail = "A destination passed back an older version of objects, while the newer was on its way to it.";
            session.AddEventOnce("Returned", series.Id, detail, arrival.SenderDestinations[0], Forwarding.EchoWindowMs);
            return new Receipt.Recorded(series.Id, SpareFile: file);
        }

        if (Sendings.Route(session, series, arrival, isKnown: versions.Count > 0) is not { } routed)
        {
            return new Receipt.NoRoute();
        }

        Count(series, versions, routed);
        var schedule = new JobSchedule(routed.Route.Priority, ((series.Now + arrival.QuietMs) / CoarseMs + 1) * CoarseMs, series.InstanceCount + 1);
        var former = versions.FindLast(version => version.IsLatest);
        var isSame = former is not null && history.HasContentOf(former, arrival);
        if (former is not null && !isSame && (former.WhyNot is null || arrival.WhyNot is null))
        {
            series = Revisions.Change(session, series, former, arrival.IsPulled ? null : schedule);
        }

        var (replaced, takenOver) = assignment.TakeOver(series);
        var (instanceId, spareFile) = Keep(series, former);
        Forward(series, routed, instanceId, takenOver);
        if (arrival.Route?.PulledFrom is { } source)
        {
            PulledSeries.Link(session, source, series.Id, arrival.Label.Uid, bringsNews: !isSame);
        }
        else if ((series.ReplacedBy is null || replaced.Count > 0) && IsWork(series))
        {
            // What comes again unchanged starts no second correction, unless the series has none to show for the first.
            var hasNoResult = series.State is CorrectionState.Failed or CorrectionState.NotCorrected;
            SeriesJobs.Schedule(session, series, routed.Route.Plan, schedule, isSame && !hasNoResult ? former!.Id : null);
        }

        return new Receipt.Recorded(series.Id, spareFile)
        {
            NewSeriesRoute = series.InstanceCount == 0 ? routed.Route.Name : null,
            BeginsTransfer = series.InstanceCount == 0 || routed.IsChosenNow || series.Now - series.LastReceivedAt > PauseMs,
            ReplacedSeries = replaced,
        };
    }

    /// <summary>
    /// Whether a destination passes back a version that has been replaced, because it has not had the newer for long. That is no
    /// news, and must not turn the change round.
    /// </summary>
    private bool IsStale(SeriesRow series, List<ObjectVersion> versions)
    {
        var latest = history.Received.LastOrDefault(version => version.IsLatest && version.SeriesUid == arrival.Label.Uid);
        if (latest is null || (latest.SeriesId == series.Id && history.HasContentOf(latest, arrival)))
        {
            return false;
        }

        var isOnItsWay = arrival.SenderDestinations.Select(latest.DeliveryTo).Any(delivery => delivery switch
        {
            { State: DeliveryState.Pending or DeliveryState.Parked, FinishedAt: null } => true,
            { FinishedAt: { } at } when arrival.IsPulled => PullQueue.WasRunning(session, arrival.Label.Uid, at),
            { FinishedAt: { } at } => Math.Abs(series.Now - at) < Forwarding.EchoWindowMs,
            _ => false,
        });
        return isOnItsWay && versions.Exists(version => !version.IsLatest && history.HasContentOf(version, arrival));
    }

    private void Count(SeriesRow series, List<ObjectVersion> versions, Routed routed)
    {
        var isRepeat = versions.Exists(version => version.Digest == arrival.Stored.Digest);
        session.Execute(
            """
            UPDATE series SET instance_count = instance_count + @added, repeat_count = repeat_count + @repeated,
                              changed_count = changed_count + @changed, last_received_at = @Now
            WHERE id = @Id
            """,
            new
            {
                series.Id,
                series.Now,
                added = versions.Count == 0 ? 1 : 0,
                repeated = isRepeat ? 1 : 0,
                changed = versions.Count > 0 && !isRepeat ? 1 : 0,
            });
        if (series.RetainedFrom / CoarseMs != series.Now / CoarseMs)
        {
            session.Execute("UPDATE series SET retained_from = @Now WHERE id = @Id", new { series.Id, series.Now });
        }

        if (series.InstanceCount == 0)
        {
            session.AddEvent("Received", series.Id, $"The first object came from {arrival.Label.CallingAe} and took the route {routed.Route.Name}.");
        }
        else if (routed.IsChosenNow && routed.Route.Name != series.Route)
        {
            session.AddEvent("Routed", series.Id, $"From {arrival.Label.CallingAe}, it took the route {routed.Route.Name}.");
            session.Execute(
                """
                UPDATE series SET route = @Name, priority = @Priority,
                                  reason = CASE WHEN EXISTS (SELECT 1 FROM jobs WHERE series_id = @Id) THEN reason ELSE @reason END
                WHERE id = @Id
                """,
                new { series.Id, routed.Route.Name, routed.Route.Priority, reason = SeriesAssignment.WhyNoJob(routed.Route, arrival) });
        }
    }

    /// <summary>Returns the object's row, and the file that is not needed.</summary>
    private (long Id, string? SpareFile) Keep(SeriesRow series, ObjectVersion? former)
    {
        if (former?.Digest == arrival.Stored.Digest)
        {
            if (arrival.SpoolHolds(former))
            {
                return (former.Id, file);
            }

            InstanceRows.Restore(session, former.Id, arrival.Stored, file);
            return (former.Id, former.File);
        }

        if (former is not null)
        {
            InstanceRows.Supersede(session, former.Id);
        }

        var row = new InstanceRow(series.Id, arrival.Stored, file)
        {
            CallingAe = arrival.Label.CallingAe,
            Revision = series.Revision,
            WhyNot = arrival.WhyNot,
            Stack = LedgerText.Clean(arrival.Place?.Stack),
            PositionMm = arrival.Place?.PositionMm,
            InstanceNumber = arrival.InstanceNumber,
            Content = arrival.Content,
        };
        return (InstanceRows.Add(session, row), null);
    }

    private void Forward(SeriesRow series, Routed routed, long instanceId, List<ObjectVersion> takenOver)
    {
        var route = routed.Route;
        var older = history.Received
            .Where(version => version.Id != instanceId)
            .Where(version => version.SeriesId == series.Id || !version.IsLatest || takenOver.Contains(version))
            .ToList();
        var forwarding = new Forwarding(session, arrival, history, series.Now);
        foreach (var destination in route.ForwardTo)
        {
            if (routed.IsForEarlierObjects)
            {
                ForwardEarlierObjects(series, route, destination, instanceId);
            }

            forwarding.Queue(new NewDelivery(instanceId, series.Id, destination, route.Priority), older);
        }
    }

    private void ForwardEarlierObjects(SeriesRow series, Route route, string destination, long instanceId)
    {
        var earlier = session.Query<(long Id, string SopUid)>(
            """
            SELECT i.id, i.sop_uid FROM instances i
            WHERE i.series_id = @Id AND i.is_latest AND i.why_not IS NOT NULL AND i.file IS NOT NULL AND i.calling_ae = @CallingAe
              AND i.id <> @instanceId AND NOT EXISTS (SELECT 1 FROM deliveries WHERE instance_id = i.id AND destination = @destination)
            ORDER BY i.id
            """,
            new { series.Id, arrival.Label.CallingAe, instanceId, destination });
        foreach (var (id, sopUid) in earlier)
        {
            var own = ObjectHistory.Read(session, sopUid);
            if (!own.IsReturnFrom(destination, arrival))
            {
                Forwarding.AddVersion(session, new NewDelivery(id, series.Id, destination, route.Priority), own.Before(id));
            }
        }
    }

    /// <summary>A faulty slice is work too: the job finds that the series cannot be whole, and says so.</summary>
    private bool IsWork(SeriesRow series) =>
        arrival.WhyNot is null
        || (series.State != CorrectionState.NotCorrected && JobSources.IsSlice(session, series.Id, arrival.Stored.SopUid));
}

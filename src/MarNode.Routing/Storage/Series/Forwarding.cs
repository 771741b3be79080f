namespace MarNode.Routing.Storage;

/// <summary>Queues a received object for its destinations. It holds back only what has proved to be going round in a loop.</summary>
internal sealed class Forwarding(LedgerSession session, Arrival arrival, ObjectHistory history, long now)
{
    /// <summary>A loop returns an object within moments.</summary>
    public const long EchoWindowMs = 10 * 60_000;

    /// <summary>Nobody sends the same bytes by hand this often running, each time just after they were delivered.</summary>
    private const int MaxRepeats = 4;

    /// <summary>The defence against a loop through a peer that changes the object each time.</summary>
    private const int MaxVersions = 10;

    /// <summary>Queues a version behind the older ones that are on their way, and withdraws those that are parked.</summary>
    public static void AddVersion(LedgerSession session, NewDelivery delivery, IEnumerable<ObjectVersion> older)
    {
        var earlier = older.Select(version => version.DeliveryTo(delivery.Destination)).OfType<DeliveryRow>().ToList();
        var ahead = earlier.FindLast(row => row.State == DeliveryState.Pending) ?? earlier.LastOrDefault();
        Outbox.Add(session, delivery with { AfterId = ahead?.Id });
        foreach (var row in earlier.Where(row => row.NewerIn != row.SeriesId))
        {
            var newerIn = row.NewerIn is null || row.SeriesId == delivery.SeriesId ? delivery.SeriesId : row.NewerIn;
            session.Execute("UPDATE deliveries SET newer_in = @newerIn WHERE id = @Id", new { row.Id, newerIn });
            Transitions.WithdrawObsolete(session, "id = @Id", new { row.Id });
        }
    }

    /// <param name="delivery">The object at one destination.</param>
    /// <param name="older">The versions that it has taken the place of.</param>
    public void Queue(NewDelivery delivery, List<ObjectVersion> older)
    {
        var destination = delivery.Destination;
        var own = history.Versions.Find(version => version.Id == delivery.InstanceId)?.DeliveryTo(destination);
        if (history.IsReturnFrom(destination, arrival))
        {
            Note(delivery, "Returned", $"{destination} passed back objects that it has from this node. They were not sent to it again.");
        }
        else if (own is not null)
        {
            Repeat(delivery, own);
        }
        else if (older.Count(version => version.DeliveryTo(destination) is not null) < MaxVersions)
        {
            AddVersion(session, delivery, older);
        }
        else
        {
            var reason = $"This object has been sent here {MaxVersions} times, so it is probably going round in a loop.";
            AddVersion(session, delivery with { State = DeliveryState.Parked, Reason = reason }, older);
            DeliveryResults.NoteParked(session, delivery.SeriesId, destination, reason);
        }
    }

    private void Repeat(NewDelivery delivery, DeliveryRow own)
    {
        if (own.State is DeliveryState.Pending or DeliveryState.Uncommitted || own.Failure == DeliveryFailure.Loop)
        {
            return;
        }

        var isEcho = own.State == DeliveryState.Delivered && Math.Abs(now - own.FinishedAt ?? long.MaxValue) < EchoWindowMs;
        if (isEcho && own.Repeats >= MaxRepeats)
        {
            Note(
                delivery,
                "Loop",
                $"{arrival.Label.CallingAe} sends objects again each time that they have gone to {delivery.Destination}, which has them. "
                + "That is a loop, so they were not forwarded once more.");
            return;
        }

        Transitions.SendAgain(session, "id = @Id", new { own.Id });
        session.Execute("UPDATE deliveries SET repeats = @repeats WHERE id = @Id", new { own.Id, repeats = isEcho ? own.Repeats + 1 : 0 });
    }

    /// <summary>A whole series makes one entry in its timeline. A loop is the whole node's concern, and enters the activity log too.</summary>
    private void Note(NewDelivery delivery, string kind, string detail)
    {
        if (session.AddEventOnce(kind, delivery.SeriesId, detail, delivery.Destination, EchoWindowMs) && kind == "Loop")
        {
            session.AddEvent(kind, seriesId: null, $"Series {delivery.SeriesId}: {detail}", delivery.Destination);
        }
    }
}

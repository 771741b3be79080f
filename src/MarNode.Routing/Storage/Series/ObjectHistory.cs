using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>
/// What became of a SOP Instance UID so far. It tells an object that must go out from one that is going round in a loop.
/// </summary>
internal sealed class ObjectHistory(List<ObjectHistory.Entry> entries)
{
    /// <summary>A loop returns an object within moments. One that comes again after this is somebody's deliberate resend.</summary>
    private const long EchoWindowMs = 10 * 60_000;

    /// <summary>The last defence, against a loop through a peer that changes the object each time.</summary>
    private const int MaxDeliveries = 10;

    public static ObjectHistory Read(LedgerSession session, string sopUid) => new(
        session.Query<Entry>(
            """
            SELECT i.id AS instance_id, i.series_id, i.digest, i.file, i.bytes, i.data_offset, i.calling_ae, i.is_latest, i.job_id,
                   d.id AS delivery_id, d.destination, d.state, d.finished_at
            FROM instances i LEFT JOIN deliveries d ON d.instance_id = i.id
            WHERE i.sop_uid = @sopUid
            ORDER BY i.id, d.id
            """,
            new { sopUid }));

    /// <summary>An entry for each version that a series received, and each of its deliveries.</summary>
    public List<Entry> VersionsIn(long seriesId) => entries.FindAll(entry => entry.SeriesId == seriesId && entry.JobId is null);

    /// <summary>Whether this destination has the object from the node, and is now passing it back.</summary>
    public bool IsReturnFrom(string destination, Arrival arrival) =>
        arrival.SenderDestinations.Contains(destination)
            && entries.Find(entry => entry.Destination == destination)?.CameFromSenderOf(arrival) == false;

    /// <summary>Null if the destination has the object already, or is about to get it.</summary>
    public PlannedDelivery? Plan(string destination, Arrival arrival, long now)
    {
        var earlier = entries.FindAll(entry => entry.Destination == destination);
        if (earlier is not [.., var last])
        {
            return new PlannedDelivery(destination);
        }

        if (IsReturnFrom(destination, arrival) || earlier.Exists(entry => entry.JobId is not null))
        {
            return null;
        }

        if (last.Digest == arrival.Stored.Digest && (last.State == DeliveryState.Delivered || last.IsHeld(arrival)))
        {
            // An operator who sends a series twice running expects it to go through. From anyone else it is an echo.
            var recent = earlier.Count(
                entry => entry.Digest == last.Digest && entry.State != DeliveryState.Parked && (entry.FinishedAt ?? now) > now - EchoWindowMs);
            if (last.State == DeliveryState.Pending || recent > (last.CameFromSenderOf(arrival) ? 1 : 0))
            {
                return null;
            }
        }

        return new PlannedDelivery(destination)
        {
            AfterId = last.DeliveryId,
            ParkedBecause = earlier.Count < MaxDeliveries
                ? null
                : $"This object has been sent here {MaxDeliveries} times, so it is probably going round in a loop.",
        };
    }

    internal sealed record Entry : SpoolEntry
    {
        public long InstanceId { get; init; }

        public long SeriesId { get; init; }

        public string CallingAe { get; init; } = "";

        public bool IsLatest { get; init; }

        public long? JobId { get; init; }

        public long? DeliveryId { get; init; }

        public string? Destination { get; init; }

        public DeliveryState? State { get; init; }

        public long? FinishedAt { get; init; }

        public bool IsHeld(Arrival arrival) => arrival.SpoolHolds(this);

        public bool CameFromSenderOf(Arrival arrival) =>
            CallingAe.Equals(arrival.Label.CallingAe, StringComparison.OrdinalIgnoreCase);
    }
}

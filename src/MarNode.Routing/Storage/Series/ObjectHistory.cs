using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>instances</c>, with its deliveries.</summary>
internal sealed record ObjectVersion : SpoolEntry
{
    public long Id { get; init; }

    public long SeriesId { get; init; }

    public string SeriesUid { get; init; } = "";

    public int SeriesObjects { get; init; }

    public string SopUid { get; init; } = "";

    public string CallingAe { get; init; } = "";

    public bool IsLatest { get; init; }

    public long? JobId { get; init; }

    public int Revision { get; init; }

    public string? WhyNot { get; init; }

    public double? PositionMm { get; init; }

    public int? InstanceNumber { get; init; }

    public string? Content { get; init; }

    public IReadOnlyList<DeliveryRow> Deliveries { get; init; } = [];

    public DeliveryRow? DeliveryTo(string destination) => Deliveries.FirstOrDefault(delivery => delivery.Destination == destination);
}

/// <summary>What the ledger holds under one SOP Instance UID, the oldest first.</summary>
internal sealed record ObjectHistory(List<ObjectVersion> Versions)
{
    private const double SamePositionMm = 0.02;

    public static ObjectHistory Read(LedgerSession session, string sopUid)
    {
        // Most objects are new, and even an empty result costs for each of its columns.
        if (session.First<long?>("SELECT id FROM instances WHERE sop_uid = @sopUid LIMIT 1", new { sopUid }) is null)
        {
            return new ObjectHistory([]);
        }

        var versions = session.Query<ObjectVersion>(
            """
            SELECT i.id, i.series_id, s.uid AS series_uid, s.instance_count AS series_objects, i.sop_uid, i.digest, i.file, i.bytes,
                   i.data_offset, i.calling_ae, i.is_latest, i.job_id, i.revision, i.why_not, i.position_mm, i.instance_number, i.content
            FROM instances i JOIN series s ON s.id = i.series_id WHERE i.sop_uid = @sopUid ORDER BY i.id
            """,
            new { sopUid });
        var deliveries = session.Query<DeliveryRow>(
            $"SELECT {DeliveryRow.Columns} FROM instances i JOIN deliveries d ON d.instance_id = i.id WHERE i.sop_uid = @sopUid",
            new { sopUid }).ToLookup(delivery => delivery.InstanceId);
        return new ObjectHistory(versions.ConvertAll(version => version with { Deliveries = [.. deliveries[version.Id]] }));
    }

    /// <summary>Those that were received, rather than made here.</summary>
    public IEnumerable<ObjectVersion> Received => Versions.Where(version => version.JobId is null);

    /// <summary>
    /// Leaves out other slices that only share the UID, as they do after some de-identifiers. Those lie elsewhere, and have another
    /// number or make up the whole series.
    /// </summary>
    public ObjectHistory Of(Arrival arrival)
    {
        if (Versions.Count == 0)
        {
            return this;
        }

        var places = Received.DistinctBy(version => (version.SeriesId, version.PositionMm)).CountBy(version => version.SeriesId)
            .ToDictionary();
        return new ObjectHistory(Versions.FindAll(version => version.JobId is not null || !IsOtherSlice(version)));

        bool IsOtherSlice(ObjectVersion version) =>
            Math.Abs(version.PositionMm - arrival.Place?.PositionMm ?? 0) >= SamePositionMm
            && ((version.InstanceNumber - arrival.InstanceNumber ?? 0) != 0 || places[version.SeriesId] >= version.SeriesObjects);
    }

    public List<ObjectVersion> In(long? seriesId) => [.. Received.Where(version => version.SeriesId == seriesId)];

    /// <summary>The versions that this one has taken the place of.</summary>
    public List<ObjectVersion> Before(long instanceId) => [.. Received.Where(version => version.Id < instanceId && !version.IsLatest)];

    /// <summary>The versions whose content must be known before it can be told whether the arrival changes anything.</summary>
    public List<ObjectVersion> ToCompareWith(Arrival arrival) =>
    [
        .. Received.Where(version => version.Digest != arrival.Stored.Digest && (version.WhyNot is null || arrival.WhyNot is null)),
    ];

    /// <summary>Where the content can no longer be told, a destination's copy is taken to be what it was given.</summary>
    public bool HasContentOf(ObjectVersion version, Arrival arrival) =>
        version.Digest == arrival.Stored.Digest
        || ((version.Content ?? arrival.Contents?.GetValueOrDefault(version.Digest)) is { } content
            ? content == arrival.Content
            : version is { File: null, WhyNot: null } && (arrival.IsPulled || IsReturn(arrival)));

    /// <summary>Whether the sender is a destination that has the object from the node, and is now passing it back.</summary>
    public bool IsReturn(Arrival arrival) => arrival.SenderDestinations.Any(destination => IsReturnFrom(destination, arrival));

    public bool IsReturnFrom(string destination, Arrival arrival) =>
        arrival.SenderDestinations.Contains(destination)
        && Versions.Find(version => version.DeliveryTo(destination) is not null) is { } first
        && !first.CallingAe.Equals(arrival.Label.CallingAe, StringComparison.OrdinalIgnoreCase);
}

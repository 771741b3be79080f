namespace MarNode.Routing.Storage;

/// <summary>Which deliveries a claim may take.</summary>
internal enum OutboxPart
{
    Waiting,

    /// <summary>Those of the waiting that have never failed.</summary>
    Untried,
    Parked,
}

/// <summary>The ledger's transitions that take a delivery from its object's arrival to a sender.</summary>
internal static class Outbox
{
    /// <summary>
    /// The condition under which parked delivery <c>d</c> must not go any more: it would overwrite a newer version at the destination,
    /// or is a derived image under an identity that has since been corrected.
    /// </summary>
    public const string Outdated = """
        (EXISTS (
            SELECT 1 FROM instances own
            JOIN instances newer ON newer.sop_uid = own.sop_uid AND newer.id > own.id AND newer.digest <> own.digest
            JOIN deliveries later ON later.instance_id = newer.id
            WHERE own.id = d.instance_id AND later.destination = d.destination)
        OR EXISTS (
            SELECT 1 FROM instances own JOIN series s ON s.id = own.series_id
            WHERE own.id = d.instance_id AND own.job_id IS NOT NULL AND s.replaced_by IS NOT NULL))
        """;

    private const string Waiting = """
        d.state = 'Pending'
        AND (d.after_id IS NULL OR (SELECT older.state FROM deliveries older WHERE older.id = d.after_id) IS DISTINCT FROM 'Pending')
        """;

    private const string ParkedAndCurrent = $"d.state = 'Parked' AND d.failure IS DISTINCT FROM 'Loop' AND NOT {Outdated}";

    /// <summary>The caller holds the series' lock, which keeps retention from removing the file meanwhile.</summary>
    public static void Add(LedgerSession session, long instanceId, long seriesId, int priority, PlannedDelivery delivery)
    {
        var state = delivery.ParkedBecause is null ? nameof(DeliveryState.Pending) : nameof(DeliveryState.Parked);
        var failure = delivery.ParkedBecause is null ? null : nameof(DeliveryFailure.Loop);
        session.Execute(
            """
            INSERT INTO deliveries (instance_id, series_id, destination, state, priority, after_id, failure, reason, due_at, created_at)
            VALUES (@instanceId, @seriesId, @Destination, @state, @priority, @AfterId, @failure, @ParkedBecause, now_ms(), now_ms())
            """,
            new { instanceId, seriesId, delivery.Destination, state, priority, delivery.AfterId, failure, delivery.ParkedBecause });
        if (delivery.ParkedBecause is { } reason)
        {
            DeliveryResults.NoteParked(session, seriesId, delivery.Destination, reason);
        }

        session.MadeWork = true;
    }

    /// <summary>
    /// Takes the most urgent deliveries that are due. One that failed is due later, and so stands behind the others.
    /// </summary>
    public static List<Delivery> Claim(
        LedgerSession session, string destination, string lease, long leaseMs, int count, OutboxPart part = OutboxPart.Waiting)
    {
        var condition = part switch
        {
            OutboxPart.Untried => $"{Waiting} AND d.failures = 0",
            OutboxPart.Parked => ParkedAndCurrent,
            _ => Waiting,
        };
        var claimed = session.Execute(
            $"""
            WITH due AS MATERIALIZED (
                SELECT d.id FROM deliveries d
                WHERE d.destination = @destination AND d.due_at <= now_ms() AND {condition}
                  AND NOT EXISTS (SELECT 1 FROM destinations WHERE name = @destination AND paused)
                ORDER BY d.priority DESC, d.due_at, d.id LIMIT {count} {session.SkipLocked})
            UPDATE deliveries SET lease = @lease, due_at = now_ms() + @leaseMs WHERE id IN (SELECT id FROM due)
            """,
            new { destination, lease, leaseMs });
        return claimed == 0 ? [] : session.Query<Delivery>(
            """
            SELECT d.id, d.series_id, d.state, now_ms() AS claimed_at, d.failures, d.times_parked, d.failure,
                   d.refused_at IS NOT NULL AS was_refused,
                   coalesce(d.refused_at <= (SELECT stored_at FROM destinations WHERE name = d.destination), FALSE) AS others_passed,
                   i.sop_class_uid, i.sop_uid, i.transfer_syntax, i.file, i.bytes, i.data_offset, i.digest
            FROM deliveries d JOIN instances i ON i.id = d.instance_id
            WHERE d.lease = @lease ORDER BY d.priority DESC, d.id
            """,
            new { lease });
    }

    public static bool Renew(LedgerSession session, string lease, long leaseMs) =>
        session.Execute("UPDATE deliveries SET due_at = now_ms() + @leaseMs WHERE lease = @lease", new { lease, leaseMs }) > 0;
}

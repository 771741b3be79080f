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
    private const string IsNext = """
        NOT EXISTS (
            SELECT 1 FROM deliveries older
            WHERE older.id = d.after_id AND (older.state = 'Pending' OR (older.lease IS NOT NULL AND older.due_at > now_ms())))
        """;

    /// <summary>The caller holds the series' lock, which keeps retention from removing the file meanwhile.</summary>
    public static void Add(LedgerSession session, NewDelivery delivery)
    {
        session.Execute(
            """
            INSERT INTO deliveries (instance_id, series_id, destination, state, priority, after_id, mar_id, held_by, failure, reason,
                                    due_at, created_at)
            VALUES (@InstanceId, @SeriesId, @Destination, @state, @Priority, @AfterId, @MarId, @HeldBy, @failure, @Reason,
                    @turn, now_ms())
            """,
            new
            {
                delivery.InstanceId,
                delivery.SeriesId,
                delivery.Destination,
                state = delivery.State.ToString(),
                delivery.Priority,
                delivery.AfterId,
                delivery.MarId,
                delivery.HeldBy,
                failure = delivery.State == DeliveryState.Parked ? nameof(DeliveryFailure.Loop) : null,
                delivery.Reason,
                turn = delivery.MarId is null ? 0 : 1,
            });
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
            OutboxPart.Untried => "d.state = 'Pending' AND d.failures = 0",
            OutboxPart.Parked => "d.state = 'Parked' AND d.failure <> 'Loop'",
            _ => "d.state = 'Pending'",
        };

        // A lease that is still there was left by a node that died, perhaps between the object and its answer.
        var claimed = session.Execute(
            $"""
            WITH due AS MATERIALIZED (
                SELECT d.id FROM deliveries d
                WHERE d.destination = @destination AND d.due_at <= now_ms() AND {condition} AND {IsNext}
                  AND NOT EXISTS (SELECT 1 FROM destinations WHERE name = @destination AND paused)
                ORDER BY d.priority DESC, d.due_at, d.id LIMIT {count} {session.SkipLocked})
            UPDATE deliveries SET may_have_arrived = may_have_arrived OR lease IS NOT NULL, lease = @lease, due_at = now_ms() + @leaseMs
            WHERE id IN (SELECT id FROM due)
            """,
            new { destination, lease, leaseMs });
        return claimed == 0 ? [] : session.Query<Delivery>(
            """
            SELECT d.id, d.series_id, d.mar_id, d.state, now_ms() AS claimed_at, d.failures, d.times_parked, d.failure,
                   d.refused_at IS NOT NULL AS was_refused,
                   coalesce(d.refused_at <= (SELECT stored_at FROM destinations WHERE name = d.destination), FALSE) AS others_passed,
                   d.may_have_arrived, EXISTS (
                       SELECT 1 FROM deliveries ahead JOIN instances older ON older.id = ahead.instance_id
                       WHERE ahead.id = d.after_id AND (older.series_id <> i.series_id OR older.revision < i.revision
                           OR (i.why_not IS NOT NULL AND older.transfer_syntax = i.transfer_syntax))) AS replaces,
                   i.sop_class_uid, i.sop_uid, i.transfer_syntax, i.file, i.bytes, i.data_offset, i.digest
            FROM deliveries d JOIN instances i ON i.id = d.instance_id
            WHERE d.lease = @lease ORDER BY d.priority DESC, d.mar_id IS NOT NULL, d.id
            """,
            new { lease });
    }

    public static bool Renew(LedgerSession session, string lease, long leaseMs) =>
        session.Execute("UPDATE deliveries SET due_at = now_ms() + @leaseMs WHERE lease = @lease", new { lease, leaseMs }) > 0;

    /// <summary>
    /// Whether a claimed MAR image is still to go, and whether an original has come since that should go first. A batch may take
    /// minutes.
    /// </summary>
    public static (bool IsWanted, bool IsOvertaken) Recheck(LedgerSession session, Delivery delivery)
    {
        var overtaken = session.Query<bool>(
            $"""
            SELECT EXISTS (
                SELECT 1 FROM deliveries d
                WHERE d.destination = own.destination AND d.state = 'Pending' AND d.priority = own.priority AND d.due_at = 0 AND {IsNext})
                OR EXISTS (
                SELECT 1 FROM deliveries d
                WHERE d.destination = own.destination AND d.state = 'Pending' AND d.priority > own.priority AND d.due_at = 0 AND {IsNext})
            FROM deliveries own WHERE own.id = @Id AND own.state IN ('Pending', 'Parked')
            """,
            new { delivery.Id });
        return (overtaken.Count > 0, overtaken is [true]);
    }
}

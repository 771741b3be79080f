using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Delivering;

/// <summary>The ledger's transitions for deliveries.</summary>
internal static class Outbox
{
    /// <summary>The caller holds the series' lock, which keeps retention from removing the file meanwhile.</summary>
    public static void Add(LedgerSession session, long instanceId, long seriesId, int priority, PlannedDelivery delivery)
    {
        var state = (delivery.ParkedBecause is null ? DeliveryState.Pending : DeliveryState.Parked).ToString();
        session.Execute(
            """
            INSERT INTO deliveries (instance_id, series_id, destination, state, priority, after_id, reason, due_at, created_at)
            VALUES (@instanceId, @seriesId, @Destination, @state, @priority, @AfterId, @ParkedBecause, now_ms(), now_ms())
            """,
            new { instanceId, seriesId, delivery.Destination, state, priority, delivery.AfterId, delivery.ParkedBecause });
        if (delivery.ParkedBecause is { } reason)
        {
            NoteParked(session, seriesId, delivery.Destination, reason);
        }

        session.MadeWork = true;
    }

    /// <summary>Takes the most urgent deliveries that are due. One that failed is due later, and so stands behind the others.</summary>
    public static List<Delivery> Claim(LedgerSession session, string destination, string lease, long leaseMs, int count)
    {
        var claimed = session.Execute(
            $"""
            WITH due AS MATERIALIZED (
                SELECT d.id FROM deliveries d
                WHERE d.destination = @destination AND d.state = 'Pending' AND d.due_at <= now_ms()
                  AND NOT EXISTS (SELECT 1 FROM destinations WHERE name = @destination AND paused)
                  AND (d.after_id IS NULL OR (SELECT older.state FROM deliveries older WHERE older.id = d.after_id) IS DISTINCT FROM 'Pending')
                ORDER BY d.priority DESC, d.due_at, d.id LIMIT {count} {session.SkipLocked})
            UPDATE deliveries SET lease = @lease, due_at = now_ms() + @leaseMs WHERE id IN (SELECT id FROM due)
            """,
            new { destination, lease, leaseMs });
        return claimed == 0 ? [] : session.Query<Delivery>(
            """
            SELECT d.id, d.series_id, d.failures, d.reason, i.sop_class_uid, i.sop_uid, i.transfer_syntax, i.file, i.bytes, i.data_offset
            FROM deliveries d JOIN instances i ON i.id = d.instance_id
            WHERE d.lease = @lease ORDER BY d.priority DESC, d.id
            """,
            new { lease });
    }

    public static bool Renew(LedgerSession session, string lease, long leaseMs) =>
        session.Execute("UPDATE deliveries SET due_at = now_ms() + @leaseMs WHERE lease = @lease", new { lease, leaseMs }) > 0;

    /// <summary>Records the results, and returns the claimed deliveries that have none to their place in the queue.</summary>
    public static void Finish(LedgerSession session, string destination, string lease, IEnumerable<DeliveryResult> results, bool awaitCommitment, DeliverySettings settings)
    {
        foreach (var result in results)
        {
            var (delivery, outcome, reason) = result;
            var (state, delaySeconds) = outcome switch
            {
                DeliveryOutcome.Stored => (awaitCommitment ? DeliveryState.Uncommitted : DeliveryState.Delivered, 0),
                DeliveryOutcome.Postponed => (DeliveryState.Pending, Math.Min(settings.MaxRetrySeconds, Math.ScaleB(settings.FirstRetrySeconds, delivery.Failures))),
                _ => (DeliveryState.Parked, 0),
            };
            var changed = session.Execute(
                """
                UPDATE deliveries SET state = @state, lease = NULL, reason = @reason, failures = failures + @failed, due_at = now_ms() + @delayMs,
                                      finished_at = CASE @state WHEN 'Delivered' THEN now_ms() END
                WHERE id = @Id AND lease = @lease
                """,
                new { delivery.Id, lease, state = state.ToString(), reason = LedgerText.Clean(result.FullReason), failed = outcome == DeliveryOutcome.Stored ? 0 : 1, delayMs = (long)(delaySeconds * 1000) });
            if (changed > 0 && state == DeliveryState.Parked)
            {
                NoteParked(session, delivery.SeriesId, destination, reason!);
            }
        }

        session.Execute("UPDATE deliveries SET lease = NULL, due_at = created_at WHERE lease = @lease", new { lease });
    }

    /// <summary>Records how the last contact with a destination went: well, if there is no <paramref name="error"/>.</summary>
    public static void RecordContact(LedgerSession session, string destination, string? error) => session.Execute(
        error is null
            ? """
              INSERT INTO destinations (name, last_success_at) VALUES (@destination, now_ms())
              ON CONFLICT (name) DO UPDATE SET last_success_at = excluded.last_success_at, failing_since = NULL, last_error = NULL
              """
            : """
              INSERT INTO destinations (name, failing_since, last_error) VALUES (@destination, now_ms(), @error)
              ON CONFLICT (name) DO UPDATE SET failing_since = coalesce(destinations.failing_since, excluded.failing_since), last_error = excluded.last_error
              """,
        new { destination, error = LedgerText.Clean(error) });

    /// <summary>A whole series that is parked for one reason makes one entry in its timeline.</summary>
    public static void NoteParked(LedgerSession session, long seriesId, string destination, string reason)
    {
        var latest = session.First<string>("SELECT kind || detail FROM events WHERE series_id = @seriesId ORDER BY id DESC LIMIT 1", new { seriesId });
        if (latest != "Parked" + LedgerText.Clean(reason))
        {
            session.AddEvent("Parked", seriesId, reason, destination);
        }
    }
}

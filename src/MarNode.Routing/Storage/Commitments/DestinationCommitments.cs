using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Storage;

/// <summary>The ledger's side of asking a destination to commit. Until it has, the spool keeps the object.</summary>
internal static class DestinationCommitments
{
    private const int MaxObjects = 1000;

    /// <summary>A Failure Reason of PS3.3 C.14.1.1.</summary>
    private const ushort ResourceLimitation = 0x0213;

    /// <summary>Gathers what is due into a new request. It is due again after <paramref name="retryMs"/>.</summary>
    public static CommitmentRequest? Claim(LedgerSession session, string destination, long retryMs)
    {
        var uid = DicomUID.Generate();
        var claimed = session.Execute(
            $"""
            WITH due AS MATERIALIZED (
                SELECT id FROM deliveries
                WHERE destination = @destination AND state = 'Uncommitted' AND due_at <= now_ms()
                  AND NOT EXISTS (SELECT 1 FROM destinations WHERE name = @destination AND paused)
                ORDER BY due_at LIMIT {MaxObjects} {session.SkipLocked})
            UPDATE deliveries SET transaction_uid = @uid, due_at = now_ms() + @retryMs WHERE id IN (SELECT id FROM due)
            """,
            new { destination, uid, retryMs });
        return claimed == 0
            ? null
            : new CommitmentRequest(uid, [.. Open(session, uid).Select(row => new SopReference(row.SopClassUid, row.SopUid)).Distinct()]);
    }

    /// <summary>The destination has the request, and is asked again if no report comes in time.</summary>
    public static void AwaitReport(LedgerSession session, string uid, long timeoutMs) =>
        session.Execute(
            "UPDATE deliveries SET due_at = now_ms() + @timeoutMs WHERE transaction_uid = @uid", new { uid, timeoutMs });

    /// <summary>For a destination that no longer needs to commit.</summary>
    public static void Waive(LedgerSession session, string uid) =>
        session.Execute(
            """
            UPDATE deliveries SET state = 'Delivered', transaction_uid = NULL, finished_at = now_ms()
            WHERE transaction_uid = @uid
            """,
            new { uid });

    /// <summary>An object that the destination does not commit to is sent again, and in the end parked.</summary>
    public static void Apply(LedgerSession session, CommitmentReport report, DeliverySettings settings)
    {
        var uid = LedgerText.Clean(report.TransactionUid);
        var committed = report.Committed.Select(item => item.SopInstanceUid).ToHashSet();
        var failed = report.Failed.ToLookup(failure => failure.Reference.SopInstanceUid);
        foreach (var row in Open(session, uid))
        {
            if (failed[row.SopUid].FirstOrDefault() is { } failure)
            {
                var isOutage = committed.Count == 0 && failure.Reason is CommitmentFailure.ProcessingFailure or ResourceLimitation;
                Requeue(session, row, uid, failure.Reason, isParked: !isOutage && row.Failures + 1 >= Parking.MaxTries, settings);
            }
            else if (committed.Contains(row.SopUid))
            {
                session.Execute(
                    """
                    UPDATE deliveries SET state = 'Delivered', transaction_uid = NULL, finished_at = now_ms()
                    WHERE id = @Id AND transaction_uid = @uid
                    """,
                    new { row.Id, uid });
            }
        }
    }

    private static void Requeue(
        LedgerSession session, CommitmentRow row, string uid, ushort failureReason, bool isParked,
        DeliverySettings settings)
    {
        var reason = $"The destination did not commit to the object (reason {failureReason:X4}).";
        session.Execute(
            """
            UPDATE deliveries SET state = @state, transaction_uid = NULL, failures = failures + 1, times_parked = times_parked + @parked,
                                  failure = 'NotCommitted', reason = @reason, finished_at = NULL, due_at = now_ms() + @waitMs
            WHERE id = @Id AND transaction_uid = @uid
            """,
            new
            {
                row.Id,
                uid,
                reason,
                state = isParked ? nameof(DeliveryState.Parked) : nameof(DeliveryState.Pending),
                parked = isParked ? 1 : 0,
                waitMs = isParked
                    ? BackOff.OfParked(settings).WaitMs(row.TimesParked)
                    : BackOff.OfDeliveries(settings).WaitMs(row.Failures),
            });
        Transitions.WithdrawObsolete(session, "id = @Id", new { row.Id });
        session.MadeWork = true;
        if (isParked)
        {
            DeliveryResults.NoteParked(session, row.SeriesId, row.Destination, reason);
        }
    }

    private static List<CommitmentRow> Open(LedgerSession session, string uid) => session.Query<CommitmentRow>(
        """
        SELECT d.id, d.series_id, d.destination, d.failures, d.times_parked, i.sop_class_uid, i.sop_uid
        FROM deliveries d JOIN instances i ON i.id = d.instance_id WHERE d.transaction_uid = @uid ORDER BY d.id
        """,
        new { uid });

    private sealed record CommitmentRow
    {
        public long Id { get; init; }

        public long SeriesId { get; init; }

        public string Destination { get; init; } = "";

        public int Failures { get; init; }

        public int TimesParked { get; init; }

        public string SopClassUid { get; init; } = "";

        public string SopUid { get; init; } = "";
    }
}

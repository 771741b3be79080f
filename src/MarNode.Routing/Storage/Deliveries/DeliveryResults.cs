using MarNode.Routing.Settings;

namespace MarNode.Routing.Storage;

/// <summary>
/// The ledger's transitions that end a claim on deliveries. None changes one whose lease has passed to another claim.
/// </summary>
internal static class DeliveryResults
{
    /// <summary>Records the results, and returns the claimed deliveries that have none to their place in the queue.</summary>
    public static void Finish(
        LedgerSession session, string destination, string lease, List<DeliveryResult> results, bool awaitCommitment, DeliverySettings settings)
    {
        if (results.Exists(result => result.EndsOutage))
        {
            ForgetRefusals(session, destination);
        }

        var lastStored = results.FindLastIndex(result => result.Outcome == DeliveryOutcome.Stored);
        foreach (var (index, result) in results.Index())
        {
            if (result.Outcome == DeliveryOutcome.Stored)
            {
                RecordStored(session, lease, result, awaitCommitment);
            }
            else
            {
                RecordFailed(session, destination, lease, result, settings, othersPassed: index < lastStored);
            }
        }

        session.Execute($"UPDATE deliveries SET lease = NULL, due_at = {Transitions.Turn} WHERE lease = @lease", new { lease });
        if (lastStored >= 0)
        {
            DestinationRows.RecordStore(session, destination, results[lastStored].Delivery.ClaimedAt);
        }
    }

    /// <summary>
    /// When a destination works again, what it refused is tried at once, while the answer still says something of the
    /// object.
    /// </summary>
    public static void RetryRefused(LedgerSession session, string destination) => session.Execute(
        $"""
        UPDATE deliveries SET due_at = {Transitions.Turn} WHERE id IN (
            SELECT id FROM deliveries WHERE destination = @destination AND refused_at IS NOT NULL AND lease IS NULL AND times_parked <= 1
            {session.SkipLocked})
        """,
        new { destination });

    /// <summary>Enters each warning once in its series' timeline. Returns the results that were new to it.</summary>
    public static List<DeliveryResult> NoteWarnings(LedgerSession session, string destination, List<DeliveryResult> results) =>
    [
        .. results.Where(result => result.Warning is not null)
            .DistinctBy(result => (result.Delivery.SeriesId, result.Warning))
            .Where(result => session.AddEventOnce(
                "Warning", result.Delivery.SeriesId, $"{destination} stored objects with the warning {result.Warning}.", destination, long.MaxValue)),
    ];

    /// <summary>A whole series that is parked for one reason makes one entry in its timeline.</summary>
    public static void NoteParked(LedgerSession session, long seriesId, string destination, string reason)
    {
        var latest = session.First<string>(
            "SELECT kind || detail FROM events WHERE series_id = @seriesId ORDER BY id DESC LIMIT 1", new { seriesId });
        if (latest != "Parked" + LedgerText.Clean(reason))
        {
            session.AddEvent("Parked", seriesId, reason, destination);
        }
    }

    /// <summary>The refusals so far were the destination's fault, so none of them may help to park an object.</summary>
    private static void ForgetRefusals(LedgerSession session, string destination)
    {
        RetryRefused(session, destination);
        session.Execute(
            $"""
            UPDATE deliveries SET refused_at = NULL WHERE id IN (
                SELECT id FROM deliveries WHERE destination = @destination AND refused_at IS NOT NULL {session.SkipLocked})
            """,
            new { destination });
    }

    private static void RecordStored(LedgerSession session, string lease, DeliveryResult result, bool awaitCommitment) => session.Execute(
        """
        UPDATE deliveries SET state = @state, lease = NULL, failure = NULL, refused_at = NULL, reason = @reason, due_at = now_ms(),
                              may_have_arrived = TRUE, finished_at = CASE @state WHEN 'Delivered' THEN now_ms() ELSE finished_at END
        WHERE id = @Id AND lease = @lease
        """,
        new
        {
            result.Delivery.Id,
            lease,
            state = awaitCommitment ? nameof(DeliveryState.Uncommitted) : nameof(DeliveryState.Delivered),
            reason = LedgerText.Clean(result.FullReason),
        });

    private static void RecordFailed(
        LedgerSession session, string destination, string lease, DeliveryResult result, DeliverySettings settings, bool othersPassed)
    {
        var delivery = result.Delivery;
        var isParked = result.Outcome == DeliveryOutcome.Parked;

        if (result.IsUnanswered)
        {
            session.Execute("UPDATE deliveries SET may_have_arrived = TRUE WHERE id = @Id", new { delivery.Id });
        }

        // The time of a batch's stores is that of its claim, so a refusal that came before one of them takes that time too.
        var firstRefusal = othersPassed ? "@ClaimedAt" : "now_ms()";
        var refusedAt = result.Failure == DeliveryFailure.Refused ? $"coalesce(refused_at, {firstRefusal})" : "refused_at";
        var changed = session.Execute(
            $"""
            UPDATE deliveries SET state = @state, lease = NULL, failure = @failure, reason = @reason, failures = failures + 1,
                                  times_parked = times_parked + @parked, refused_at = {refusedAt}, due_at = now_ms() + @waitMs
            WHERE id = @Id AND lease = @lease AND state IN ('Pending', 'Parked')
            """,
            new
            {
                delivery.Id,
                delivery.ClaimedAt,
                lease,
                state = isParked ? nameof(DeliveryState.Parked) : nameof(DeliveryState.Pending),
                failure = result.Failure?.ToString(),
                reason = LedgerText.Clean(result.FullReason),
                parked = isParked ? 1 : 0,
                waitMs = isParked
                    ? BackOff.OfParked(settings).WaitMs(delivery.TimesParked)
                    : BackOff.OfDeliveries(settings).WaitMs(delivery.Failures),
            });
        if (changed > 0 && isParked && delivery.State != DeliveryState.Parked)
        {
            NoteParked(session, delivery.SeriesId, destination, result.Reason!);
            Transitions.WithdrawObsolete(session, "id = @Id", new { delivery.Id });
        }
    }
}

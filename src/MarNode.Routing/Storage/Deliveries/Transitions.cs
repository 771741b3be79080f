namespace MarNode.Routing.Storage;

/// <summary>
/// The changes of a delivery's state that no destination's answer causes; <see cref="DeliveryResults"/> has the others. Each takes a
/// condition on the table <c>deliveries</c>, and returns how many it changed.
/// </summary>
internal static class Transitions
{
    /// <summary>The states in which a delivery still needs its file.</summary>
    public const string Open = "('Pending', 'Held', 'Uncommitted', 'Parked')";

    /// <summary>
    /// The due time of a delivery that has not failed. It does not depend on the clock, and puts originals ahead of MAR images.
    /// </summary>
    public const string Turn = "CASE WHEN mar_id IS NULL THEN 0 ELSE 1 END";

    public const string OutdatedReason = "Its MAR series is outdated.";
    public const string RejectedReason = "It was rejected in a review.";

    /// <summary>Pending or parked to pending, at once. It stays known to have failed until it has passed.</summary>
    public static int Retry(LedgerSession session, string condition, object parameters) => Wake(session, session.Execute(
        $"""
        UPDATE deliveries SET state = 'Pending', failures = 0, refused_at = NULL, due_at = CASE WHEN lease IS NULL THEN {Turn} ELSE due_at END
        WHERE {condition} AND failure IS NOT NULL AND state IN ('Pending', 'Parked')
        """,
        parameters));

    /// <summary>Any state to pending, as a new delivery.</summary>
    public static int SendAgain(LedgerSession session, string condition, object parameters) => Wake(session, session.Execute(
        $"""
        UPDATE deliveries SET state = 'Pending', failures = 0, times_parked = 0, failure = NULL, reason = NULL, refused_at = NULL,
                              transaction_uid = NULL, may_have_arrived = may_have_arrived OR lease IS NOT NULL, lease = NULL,
                              due_at = {Turn}, created_at = now_ms()
        WHERE {condition}
        """,
        parameters));

    /// <summary>Pending or parked to dismissed.</summary>
    public static int Dismiss(LedgerSession session, string condition, object parameters) =>
        End(session, DeliveryState.Dismissed, "reason", condition, parameters);

    /// <summary>Pending, held or parked to withdrawn.</summary>
    public static int Withdraw(LedgerSession session, string reason, string condition, object parameters) =>
        End(session, DeliveryState.Withdrawn, $"'{reason}'", $"state <> 'Uncommitted' AND {condition}", parameters);

    /// <summary>Withdraws those that were on their way while they became obsolete, and have since failed.</summary>
    public static void WithdrawObsolete(LedgerSession session, string condition, object parameters)
    {
        Withdraw(
            session,
            "A newer version of the object has come.",
            $"{condition} AND newer_in IS NOT NULL AND (state = 'Parked' OR failure = 'NotCommitted')",
            parameters);
        Withdraw(
            session,
            OutdatedReason,
            $"{condition} AND (SELECT state FROM mar_series WHERE id = mar_id) = 'Outdated'",
            parameters);
    }

    /// <summary>
    /// Giving up a repeat leaves the object delivered, since the destination has it. The lease stays, so that the answer to one
    /// that is on the wire is still recorded.
    /// </summary>
    private static int End(LedgerSession session, DeliveryState state, string reason, string condition, object parameters) =>
        session.Execute(
            $"""
            UPDATE deliveries SET state = CASE WHEN finished_at IS NULL THEN '{state}' ELSE 'Delivered' END,
                                  reason = CASE WHEN finished_at IS NULL THEN {reason} END,
                                  failure = NULL, refused_at = NULL, transaction_uid = NULL
            WHERE {condition} AND state IN {Open}
            """,
            parameters);

    private static int Wake(LedgerSession session, int changed)
    {
        session.MadeWork |= changed > 0;
        return changed;
    }
}

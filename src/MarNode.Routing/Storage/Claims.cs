namespace MarNode.Routing.Storage;

/// <summary>What claims on jobs, deliveries and pulls have in common.</summary>
internal static class Claims
{
    /// <summary>Hands all claimed work back. Only for a ledger that no other node can be using.</summary>
    public static void ExpireAll(LedgerSession session) => session.Execute(
        $"""
        UPDATE jobs SET due_at = 0 WHERE lease IS NOT NULL;
        UPDATE deliveries SET due_at = {Transitions.Turn} WHERE lease IS NOT NULL;
        UPDATE pulls SET due_at = 0 WHERE lease IS NOT NULL
        """);
}

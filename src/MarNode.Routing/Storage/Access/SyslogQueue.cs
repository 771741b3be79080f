namespace MarNode.Routing.Storage;

/// <summary>The entries of the audit trail that the syslog receiver is yet to get. One node at a time sends them.</summary>
internal static class SyslogQueue
{
    public const int BatchSize = 500;

    /// <summary>Longer than a receiver may take.</summary>
    private const long ClaimMs = 40_000;

    public static bool Any(LedgerSession session) => session.First<long?>("SELECT id FROM audit WHERE is_unsent LIMIT 1") is not null;

    /// <summary>The oldest first. None while another node sends.</summary>
    public static List<AuditEntry> Claim(LedgerSession session) =>
        session.Execute("UPDATE upkeep SET syslog_claimed_at = now_ms() WHERE abs(now_ms() - syslog_claimed_at) > @ClaimMs", new { ClaimMs }) > 0
            ? session.Query<AuditEntry>($"SELECT * FROM audit WHERE is_unsent ORDER BY id LIMIT {BatchSize}")
            : [];

    /// <summary>Ends the claim.</summary>
    public static void Finish(LedgerSession session, List<AuditEntry> arrived, string? error)
    {
        session.Execute("UPDATE audit SET is_unsent = FALSE WHERE id = @Id", arrived.ConvertAll(entry => new { entry.Id }));
        session.Execute("UPDATE upkeep SET syslog_claimed_at = 0, syslog_error = @error", new { error = LedgerText.Clean(error) });
    }

    /// <summary>Why the last try failed. Null if it did not.</summary>
    public static string? Error(LedgerSession session) => session.First<string>("SELECT syslog_error FROM upkeep");
}

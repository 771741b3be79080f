namespace MarNode.Routing.Storage;

/// <summary>The ledger's list of the browsers that are signed in, which holds for every node.</summary>
internal static class SessionRows
{
    public static void Add(LedgerSession session, string token, string account, long lifetimeMs) => session.Execute(
        """
        DELETE FROM sessions WHERE expires_at < now_ms();
        INSERT INTO sessions VALUES (@token, @account, now_ms(), 0, now_ms() + @lifetimeMs)
        """,
        new { token, account, lifetimeMs });

    /// <summary>The account is null if there is no such session. The age is that of its last confirmation.</summary>
    public static (string? Account, long AgeMs) Read(LedgerSession session, string token) =>
        session.First<(string?, long)>(
            "SELECT account, abs(now_ms() - confirmed_at) FROM sessions WHERE token = @token AND expires_at > now_ms()",
            new { token });

    /// <summary>Lets one request of one node ask the directory, since a refresh token may be good for one use only.</summary>
    public static bool Claim(LedgerSession session, string token, string account, long claimMs) => session.Execute(
        """
        UPDATE sessions SET asked_at = now_ms()
        WHERE token = @token AND account = @account AND abs(now_ms() - asked_at) > @claimMs
        """,
        new { token, account, claimMs }) > 0;

    public static void Confirm(LedgerSession session, string token, string account) => session.Execute(
        "UPDATE sessions SET account = @account, confirmed_at = now_ms(), asked_at = 0 WHERE token = @token",
        new { token, account });

    public static void Remove(LedgerSession session, string token) =>
        session.Execute("DELETE FROM sessions WHERE token = @token", new { token });
}

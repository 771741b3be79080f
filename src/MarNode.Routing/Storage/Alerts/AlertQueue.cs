namespace MarNode.Routing.Storage;

/// <summary>A claimed row of the table <c>alerts</c>.</summary>
internal sealed record QueuedAlert
{
    public long Id { get; init; }

    public string Alert { get; init; } = "";

    public int Tries { get; init; }
}

/// <summary>The ledger's transitions for alerts on their way. Each channel's go out in order, so an end never overtakes its start.</summary>
internal static class AlertQueue
{
    /// <summary>Longer than a channel may take to answer.</summary>
    private const long ClaimMs = 60_000;

    private const string IsCurrent = "created_at > now_ms() - 86400000";

    public static void Add(LedgerSession session, string channel, string alert) => session.Execute(
        "INSERT INTO alerts (channel, alert, due_at, created_at) VALUES (@channel, @alert, now_ms(), now_ms())", new { channel, alert });

    public static bool Any(LedgerSession session) => session.First<int>("SELECT count(*) FROM alerts") > 0;

    /// <summary>Gives up those that are a day old, and those of a channel that is no longer configured.</summary>
    public static void Prune(LedgerSession session, IEnumerable<string> channels)
    {
        session.Execute($"DELETE FROM alerts WHERE NOT {IsCurrent}");
        foreach (var channel in session.Query<string>("SELECT DISTINCT channel FROM alerts").Except(channels))
        {
            session.Execute("DELETE FROM alerts WHERE channel = @channel", new { channel });
        }
    }

    public static QueuedAlert? Claim(LedgerSession session, string channel) => session.First<QueuedAlert>(
        """
        UPDATE alerts SET due_at = now_ms() + @ClaimMs, tries = tries + 1
        WHERE id = (SELECT min(id) FROM alerts WHERE channel = @channel) AND due_at <= now_ms()
        RETURNING id, alert, tries
        """,
        new { channel, ClaimMs });

    public static void Remove(LedgerSession session, QueuedAlert alert) => session.Execute("DELETE FROM alerts WHERE id = @Id", new { alert.Id });

    public static void Postpone(LedgerSession session, QueuedAlert alert, string error, long delayMs) => session.Execute(
        "UPDATE alerts SET last_error = @error, due_at = now_ms() + @delayMs WHERE id = @Id",
        new { alert.Id, error = LedgerText.Clean(error), delayMs });

    public static List<(string Channel, string Error)> Failing(LedgerSession session) => session.Query<(string, string)>(
        $"SELECT channel, max(last_error) FROM alerts WHERE last_error IS NOT NULL AND {IsCurrent} GROUP BY channel");
}

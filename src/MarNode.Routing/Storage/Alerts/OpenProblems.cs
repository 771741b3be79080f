namespace MarNode.Routing.Storage;

/// <summary>A row of the table <c>problems</c>.</summary>
internal sealed record OpenProblem
{
    public string Subject { get; init; } = "";

    public string Summary { get; init; } = "";

    public string Severity { get; init; } = "";

    public long Since { get; init; }

    /// <summary>When its alert was queued. Null if it has had none.</summary>
    public long? RaisedAt { get; init; }
}

/// <summary>
/// The ledger's transitions for the problems that nodes see. Of several nodes, only the one whose statement changes a row gets it
/// back, and so a cluster raises and ends each alert once.
/// </summary>
internal static class OpenProblems
{
    public static bool Any(LedgerSession session) => session.First<int>("SELECT count(*) FROM problems") > 0;

    /// <summary>Returns those that have now lasted long enough for an alert. One order for all nodes rules out a deadlock.</summary>
    public static List<OpenProblem> See(LedgerSession session, IEnumerable<OpenProblem> seen, long afterMs) =>
        [.. seen.OrderBy(problem => problem.Subject, StringComparer.Ordinal).SelectMany(problem => See(session, problem, afterMs))];

    /// <summary>Keeps a problem from ending, if it is open.</summary>
    public static void Keep(LedgerSession session, string subject) => session.Execute(
        $"""
        UPDATE problems SET seen_at = now_ms()
        WHERE subject IN (SELECT subject FROM problems WHERE subject = @subject {session.SkipLocked})
        """,
        new { subject });

    /// <summary>Removes those that no node has seen for a while, and returns the ones among them that had an alert.</summary>
    public static List<OpenProblem> End(LedgerSession session, long unseenMs) => session.Query<OpenProblem>(
        $"""
        DELETE FROM problems WHERE subject IN (SELECT subject FROM problems WHERE seen_at < now_ms() - @unseenMs {session.SkipLocked})
        RETURNING *
        """,
        new { unseenMs }).FindAll(problem => problem.RaisedAt is not null);

    private static List<OpenProblem> See(LedgerSession session, OpenProblem problem, long afterMs)
    {
        session.Execute(
            """
            INSERT INTO problems (subject, summary, severity, since, seen_at) VALUES (@Subject, @Summary, @Severity, now_ms(), now_ms())
            ON CONFLICT (subject) DO UPDATE SET summary = @Summary, seen_at = now_ms()
            """,
            problem);
        return session.Query<OpenProblem>(
            "UPDATE problems SET raised_at = now_ms() WHERE subject = @Subject AND raised_at IS NULL AND since <= now_ms() - @afterMs RETURNING *",
            new { problem.Subject, afterMs });
    }
}

namespace MarNode.Routing.Storage;

/// <summary>Where the database's files may still hold rows that were deleted. The ledger stores the number.</summary>
internal enum Residue
{
    None,
    OfExpiry,

    /// <summary>Earlier releases did not overwrite what they deleted.</summary>
    Anywhere,

    /// <summary>Like <see cref="OfExpiry"/>, but worth more effort. It is never stored.</summary>
    OfErasure,
}

/// <summary>The ledger's care of itself.</summary>
internal static class Upkeep
{
    /// <summary>The clock is noted this often. A step back is made up for to within as much.</summary>
    private const long NoteIntervalMs = 2000;

    public static Residue ReadResidue(LedgerSession session) => (Residue)session.First<int>("SELECT residue FROM upkeep");

    public static void NoteDeletion(LedgerSession session) => session.Execute("UPDATE upkeep SET residue = 1 WHERE residue = 0");

    public static void NoteScrubbed(LedgerSession session) => session.Execute("UPDATE upkeep SET residue = 0");

    public static bool IsClockDue(LedgerSession session) =>
        session.First<bool>("SELECT abs(now_ms() - clock_at) > @NoteIntervalMs FROM upkeep", new { NoteIntervalMs });

    /// <summary>
    /// When the clock has stepped back, takes every due time back with it, so that nothing waits that long. A pull that is running
    /// counts from then on as older than any delivery. Returns the step.
    /// </summary>
    public static long FollowClock(LedgerSession session)
    {
        var stepMs = session.First<long>($"SELECT clock_at - now_ms() FROM upkeep {session.ForUpdate}");
        session.Execute("UPDATE upkeep SET clock_at = now_ms()");
        if (stepMs <= NoteIntervalMs)
        {
            return 0;
        }

        session.Execute(
            """
            UPDATE deliveries SET due_at = due_at - @stepMs WHERE state = 'Pending' AND due_at > now_ms();
            UPDATE deliveries SET due_at = due_at - @stepMs WHERE state = 'Uncommitted' AND due_at > now_ms();
            UPDATE deliveries SET due_at = due_at - @stepMs WHERE state = 'Parked' AND due_at > now_ms();
            UPDATE deliveries SET refused_at = refused_at - @stepMs WHERE refused_at IS NOT NULL;
            UPDATE destinations SET stored_at = stored_at - @stepMs;
            UPDATE jobs SET due_at = due_at - @stepMs, deadline_at = deadline_at - @stepMs, cramped_at = cramped_at - @stepMs
            WHERE finished_at IS NULL AND due_at > now_ms();
            UPDATE pulls SET due_at = due_at - @stepMs WHERE finished_at IS NULL AND due_at > now_ms();
            UPDATE pulls SET claimed_at = 0 WHERE finished_at IS NULL AND state = 'Running';
            UPDATE commitment_requests SET due_at = due_at - @stepMs, created_at = created_at - @stepMs WHERE created_at > now_ms();
            UPDATE alerts SET due_at = due_at - @stepMs WHERE due_at > now_ms();
            UPDATE problems SET since = since - @stepMs, seen_at = seen_at - @stepMs WHERE seen_at > now_ms();
            UPDATE nodes SET expires_at = expires_at - @stepMs WHERE seen_at > now_ms()
            """,
            new { stepMs });
        session.MadeWork = true;
        return stepMs;
    }
}

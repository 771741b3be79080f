namespace MarNode.Routing.Storage;

/// <summary>The ledger's transitions that let go of a series' files, and later of its history.</summary>
internal static class Expiry
{
    /// <summary>
    /// A series that still has work is looked at again after this, so that a long backlog is not read over and over.
    /// </summary>
    private const long RecheckMs = 60_000;

    /// <summary>The names of the files that the ledger let go of, or null if no series is due.</summary>
    public static List<string>? ReleaseNext(LedgerSession session, long retentionMs)
    {
        var cutoff = session.Now() - retentionMs;
        var due = session.First<long?>(
            $"SELECT id FROM series WHERE retained_from < @cutoff ORDER BY retained_from LIMIT 1 {session.SkipLocked}",
            new { cutoff });
        if (due is not { } seriesId)
        {
            return null;
        }

        // A reviewer compares the corrected images with the originals.
        var isHeld = session.First<int>("SELECT count(*) FROM jobs WHERE series_id = @seriesId AND review = 'Held'", new { seriesId }) > 0;
        var files = isHeld ? [] : Release(session, seriesId, cutoff);
        var next = cutoff + Math.Clamp(retentionMs, 2000, RecheckMs);
        session.Execute(
            "UPDATE series SET retained_from = @next WHERE id = @seriesId AND retained_from IS NOT NULL", new { seriesId, next });
        return files;
    }

    /// <summary>The oldest series with a file that only its retention time keeps. Those that wait for a review come last.</summary>
    public static long? OldestWithSpareFiles(LedgerSession session) => session.First<long?>(
        $"""
        SELECT s.id FROM series s
        WHERE s.retained_from IS NOT NULL AND EXISTS (SELECT 1 FROM instances i WHERE i.series_id = s.id AND {Spare("now_ms()")})
        ORDER BY s.id IN (SELECT series_id FROM jobs WHERE review = 'Held'), s.retained_from LIMIT 1
        """);

    public static List<string> ReleaseEarly(LedgerSession session, long seriesId) =>
        session.LockSeries(seriesId) ? Release(session, seriesId, session.Now()) : [];

    /// <summary>Removes one series that has no files left, or else old pulls and events. False if nothing is that old.</summary>
    public static bool ForgetNext(LedgerSession session, long historyMs)
    {
        var cutoff = session.Now() - historyMs;
        var due = session.First<long?>(
            $"SELECT id FROM series WHERE retained_from IS NULL AND last_received_at < @cutoff LIMIT 1 {session.SkipLocked}",
            new { cutoff });
        if (due is not { } seriesId)
        {
            PullResults.Forget(session, cutoff);
            return session.Execute(
                """
                DELETE FROM events
                WHERE id IN (SELECT id FROM events WHERE series_id IS NULL ORDER BY series_id, id LIMIT 100) AND happened_at < @cutoff
                """,
                new { cutoff }) > 0;
        }

        Forget(session, seriesId);
        return true;
    }

    /// <summary>The caller holds the series' lock, and sees to its files.</summary>
    public static void Forget(LedgerSession session, long seriesId)
    {
        session.Execute(
            """
            DELETE FROM deliveries WHERE series_id = @seriesId;
            DELETE FROM instances WHERE series_id = @seriesId;
            DELETE FROM jobs WHERE series_id = @seriesId;
            DELETE FROM mar_series WHERE series_id = @seriesId;
            DELETE FROM sendings WHERE series_id = @seriesId;
            UPDATE pulls SET series_id = NULL WHERE series_id = @seriesId AND series_uid = (SELECT uid FROM series WHERE id = @seriesId);
            DELETE FROM events WHERE series_id = @seriesId;
            DELETE FROM series WHERE id = @seriesId
            """,
            new { seriesId });
        Upkeep.NoteDeletion(session);
    }

    /// <summary>The condition under which the file of instance <c>i</c> is needed no more.</summary>
    private static string Spare(string cutoff) => $"""
        i.file IS NOT NULL
        AND NOT EXISTS (SELECT 1 FROM pulls p WHERE p.finished_at IS NULL AND p.state = 'Running' AND p.series_id = i.series_id)
        AND NOT EXISTS (
            SELECT 1 FROM deliveries d WHERE d.instance_id = i.id AND (d.state IN {Transitions.Open} OR d.finished_at > {cutoff}))
        AND NOT EXISTS (SELECT 1 FROM jobs j WHERE j.series_id = i.series_id AND (j.finished_at IS NULL OR j.finished_at > {cutoff}))
        """;

    private static List<string> Release(LedgerSession session, long seriesId, long cutoff)
    {
        var files = session.Query<string>(
            $"SELECT i.file FROM instances i WHERE i.series_id = @seriesId AND {Spare("@cutoff")}", new { seriesId, cutoff });
        session.Execute("UPDATE instances SET file = NULL WHERE file = @file", files.ConvertAll(file => new { file }));
        var emptied = session.Execute(
            """
            UPDATE series SET retained_from = NULL
            WHERE id = @seriesId AND NOT EXISTS (SELECT 1 FROM instances WHERE series_id = @seriesId AND file IS NOT NULL)
            """,
            new { seriesId });
        if (emptied > 0)
        {
            session.AddEvent("Removed", seriesId, "The files were removed from the spool.");
        }

        return files;
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>What a data directory knows of the time after a backup, and what follows for the ledger that is restored into it.</summary>
/// <param name="Arrivals">The originals that have come since.</param>
/// <param name="Unfinished">The files of originals whose work is not done, or not known to be.</param>
internal sealed record LaterHistory(List<LaterHistory.Original> Arrivals, HashSet<string> Unfinished)
{
    private const string Why = "its slices came again with other content, or under another patient or study, after the backup was taken";

    /// <summary>The UIDs of the series whose corrections have ended since, and have nothing left to send.</summary>
    public List<string> Settled { get; init; } = [];

    /// <summary>Null if the ledger is damaged. <paramref name="since"/> is the backup's last arrival, by the ledger's clock.</summary>
    public static LaterHistory? OfLedger(
        Ledger ledger, long since, DateTimeOffset takenAt, IEnumerable<string> unlisted, DataDirectory directory)
    {
        try
        {
            return ledger.Read(session =>
            {
                if (session.First<string>("PRAGMA quick_check(1)") != "ok")
                {
                    return null;
                }

                var arrivals = session.Query<Original>(
                    """
                    SELECT i.sop_uid, i.digest, i.received_at, d.destination AS delivered_to FROM instances i
                    LEFT JOIN deliveries d ON d.instance_id = i.id AND d.state = 'Delivered' WHERE i.job_id IS NULL AND i.received_at >= @since
                    """,
                    new { since });
                var ofStrays = OfFiles(unlisted.Except(session.Query<string>("SELECT file FROM instances WHERE file IS NOT NULL")), directory);
                return new LaterHistory(arrivals, [.. StoredLedger.FilesOfUnfinishedWork(session, originalsOnly: true), .. ofStrays.Unfinished])
                {
                    Settled = session.Query<string>(
                        $"""
                        SELECT uid FROM series WHERE id IN (SELECT series_id FROM jobs WHERE finished_at > @takenAt)
                        EXCEPT SELECT uid FROM series WHERE id IN ({StoredLedger.UnfinishedSeries(session)})
                        """,
                        new { takenAt = takenAt.ToUnixTimeMilliseconds() }),
                };
            });
        }
        catch (LedgerException)
        {
            return null;
        }
    }

    /// <summary>Without a ledger, the spool's files still tell what has come, though not what has left.</summary>
    public static LaterHistory OfFiles(IEnumerable<string> names, DataDirectory directory)
    {
        var history = new LaterHistory([], []);
        foreach (var name in names)
        {
            var path = Path.Combine(directory.Objects, name);
            try
            {
                using var file = Spool.OpenRead(path);
                var uid = LedgerText.Clean(DicomFileMeta.Read(file).SopInstanceUid);
                if (!Provenance.IsOwnOutput(DicomFile.OpenHeader(path, out _).Dataset))
                {
                    var writtenAt = new DateTimeOffset(File.GetLastWriteTimeUtc(path)).ToUnixTimeMilliseconds();
                    history.Arrivals.Add(new Original { SopUid = uid, Digest = Spool.DigestOfRest(file), ReceivedAt = writtenAt });
                    history.Unfinished.Add(name);
                }
            }
            catch (DicomFormatException)
            {
                // It was never acknowledged.
            }
        }

        return history;
    }

    /// <summary>Keeps the restored ledger from sending what was made from slices that have changed. Returns how many series have.</summary>
    public int Outdate(LedgerSession restored)
    {
        var hasRecord = StoredLedger.SchemaOf(restored) >= 4;
        var changed = new HashSet<long>();
        foreach (var later in Arrivals)
        {
            var earlier = restored.Query<(long Id, long SeriesId)>(
                """
                SELECT id, series_id FROM instances
                WHERE sop_uid = @SopUid AND is_latest AND job_id IS NULL AND digest <> @Digest AND received_at <= @ReceivedAt
                """,
                later);
            changed.UnionWith(earlier.Select(instance => instance.SeriesId));
            if (earlier.Count > 0 && later.DeliveredTo is not null)
            {
                // It would overwrite the newer version there.
                Withdraw("destination = @DeliveredTo AND instance_id IN (SELECT id FROM instances WHERE sop_uid = @SopUid)", later);
            }
        }

        foreach (var seriesId in changed)
        {
            EndCorrections(restored, seriesId, Why);
            restored.Execute(
                """
                UPDATE instances SET file = NULL WHERE series_id = @seriesId
                  AND (job_id IS NOT NULL OR id NOT IN (SELECT instance_id FROM deliveries WHERE state IN ('Pending', 'Uncommitted', 'Parked')))
                """,
                new { seriesId });
            restored.AddEvent("Revised", seriesId, $"A backup was restored, and this is not the series' latest state: {Why}.");
            var made = hasRecord ? MarSeriesRows.Of(restored, seriesId) : [];
            made.FindAll(mar => mar.State != MarState.Outdated).ForEach(mar => MarSeriesRows.Outdate(restored, mar, Why));
            Withdraw("instance_id IN (SELECT id FROM instances WHERE series_id = @seriesId AND job_id IS NOT NULL)", new { seriesId });
        }

        // The backup may have only the first part of such a series.
        foreach (var (seriesId, _) in restored.Query<(long, string Uid)>(
            "SELECT id, uid FROM series WHERE id IN (SELECT series_id FROM jobs WHERE finished_at IS NULL)").Where(open => Settled.Contains(open.Uid)))
        {
            EndCorrections(restored, seriesId, "its correction ended after the backup was taken, and is not repeated");
        }

        return changed.Count;

        // Before schema 4, a delivery that was given up had no row.
        int Withdraw(string condition, object parameters) => hasRecord
            ? Transitions.Withdraw(restored, "A newer version came after the backup was taken.", condition, parameters)
            : restored.Execute($"DELETE FROM deliveries WHERE {condition} AND state IN {Transitions.Open}", parameters);
    }

    private static void EndCorrections(LedgerSession restored, long seriesId, string reason) => restored.Execute(
        """
        UPDATE series SET state = 'NotCorrected', reason = @reason WHERE id = @seriesId AND id IN (SELECT series_id FROM jobs);
        UPDATE jobs SET state = 'NotCorrected', reason = @reason, lease = NULL, finished_at = now_ms()
        WHERE series_id = @seriesId AND finished_at IS NULL
        """,
        new { seriesId, reason });

    internal sealed record Original
    {
        public string SopUid { get; init; } = "";

        public string Digest { get; init; } = "";

        public long ReceivedAt { get; init; }

        public string? DeliveredTo { get; init; }
    }
}

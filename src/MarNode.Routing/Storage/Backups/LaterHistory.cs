using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>What a data directory knows of the time after a backup.</summary>
/// <param name="Arrivals">The originals that have come since.</param>
/// <param name="Unfinished">The files of originals whose work is not done, or not known to be.</param>
internal sealed record LaterHistory(List<LaterHistory.Original> Arrivals, HashSet<string> Unfinished)
{
    /// <summary>The UIDs of the series whose corrections have ended since, and have nothing left to send.</summary>
    public List<string> Settled { get; init; } = [];

    /// <summary>The MAR series that have been outdated or withdrawn since, by the UID of their source and their own.</summary>
    public List<(string SourceUid, string Uid)> Outdated { get; init; } = [];

    /// <summary>Null if the ledger is damaged. <paramref name="since"/> is the backup's last arrival, by the ledger's clock.</summary>
    public static LaterHistory? OfLedger(
        Ledger ledger, long since, DateTimeOffset takenAt, IEnumerable<string> unlisted, DataDirectory directory)
    {
        var parameters = new { since, takenAt = takenAt.ToUnixTimeMilliseconds() };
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
                    parameters);
                var ofStrays = OfFiles(unlisted.Except(session.Query<string>("SELECT file FROM instances WHERE file IS NOT NULL")), directory);
                return new LaterHistory(arrivals, [.. StoredLedger.FilesOfUnfinishedWork(session, originalsOnly: true), .. ofStrays.Unfinished])
                {
                    Settled = session.Query<string>(
                        $"""
                        SELECT uid FROM series WHERE id IN (SELECT series_id FROM jobs WHERE finished_at > @takenAt)
                        EXCEPT SELECT uid FROM series WHERE id IN ({StoredLedger.UnfinishedSeries(session)})
                        """,
                        parameters),
                    Outdated = StoredLedger.SchemaOf(session) < 4 ? [] : session.Query<(string, string)>(
                        "SELECT s.uid, m.uid FROM mar_series m JOIN series s ON s.id = m.series_id WHERE m.outdated_at > @takenAt", parameters),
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

    internal sealed record Original
    {
        public string SopUid { get; init; } = "";

        public string Digest { get; init; } = "";

        public long ReceivedAt { get; init; }

        public string? DeliveredTo { get; init; }
    }
}

namespace MarNode.Routing.Storage;

/// <summary>Keeps a restored ledger, of any schema, from sending what is known to have become wrong after its backup.</summary>
internal sealed class Reconciliation(LedgerSession restored, LaterHistory later)
{
    private const string HasChanged = "its slices came again with other content, or under another patient or study, after the backup was taken";

    /// <summary>Before schema 4, a MAR series had no row, and neither had a delivery that was given up.</summary>
    private readonly bool _hasRecord = StoredLedger.SchemaOf(restored) >= 4;

    /// <summary>Returns how many series have changed, or have had a MAR series outdated.</summary>
    public int Run()
    {
        HashSet<long> affected = [.. later.Arrivals.SelectMany(Supersede)];
        foreach (var seriesId in affected)
        {
            Outdate(seriesId, HasChanged, _ => true);

            // Nothing is made anew from the earlier slices either.
            restored.Execute(
                $"""
                UPDATE instances SET file = NULL WHERE series_id = @seriesId
                  AND id NOT IN (SELECT instance_id FROM deliveries WHERE series_id = @seriesId AND state IN {Transitions.Open})
                """,
                new { seriesId });
        }

        foreach (var uids in later.Outdated.GroupBy(mar => mar.SourceUid, mar => mar.Uid))
        {
            foreach (var seriesId in restored.Query<long>("SELECT id FROM series WHERE uid = @Key", new { uids.Key }).Where(affected.Add))
            {
                Outdate(seriesId, "its MAR series was withdrawn or outdated after the backup was taken", mar => uids.Contains(mar.Uid));
            }
        }

        // The backup may have only the first part of such a series.
        var open = restored.Query<(long Id, string Uid)>(
            "SELECT id, uid FROM series WHERE id IN (SELECT series_id FROM jobs WHERE finished_at IS NULL)");
        foreach (var series in open.IntersectBy(later.Settled, series => series.Uid))
        {
            EndCorrections(series.Id, "its correction ended after the backup was taken, and is not repeated");
        }

        return affected.Count;
    }

    /// <summary>The series that hold an older version. That is not sent where it would overwrite this one.</summary>
    private List<long> Supersede(LaterHistory.Original original)
    {
        var series = restored.Query<long>(
            """
            SELECT series_id FROM instances
            WHERE sop_uid = @SopUid AND is_latest AND job_id IS NULL AND digest <> @Digest AND received_at <= @ReceivedAt
            """,
            original);
        if (series.Count > 0 && original.DeliveredTo is not null)
        {
            Withdraw("destination = @DeliveredTo AND instance_id IN (SELECT id FROM instances WHERE sop_uid = @SopUid)", original);
        }

        return series;
    }

    private void Outdate(long seriesId, string why, Func<MarSeries, bool> isMeant)
    {
        EndCorrections(seriesId, why);
        restored.AddEvent("Revised", seriesId, $"A backup was restored, and this is not the series' latest state: {why}.");
        if (_hasRecord)
        {
            foreach (var mar in MarSeriesRows.Of(restored, seriesId).Where(mar => mar.State != MarState.Outdated && isMeant(mar)))
            {
                MarSeriesRows.Outdate(restored, mar, why);
            }
        }
        else
        {
            const string images = "series_id = @seriesId AND job_id IS NOT NULL";
            Withdraw($"instance_id IN (SELECT id FROM instances WHERE {images})", new { seriesId });
            restored.Execute($"UPDATE instances SET file = NULL WHERE {images}", new { seriesId });
        }
    }

    private void EndCorrections(long seriesId, string reason) => restored.Execute(
        """
        UPDATE series SET state = 'NotCorrected', reason = @reason WHERE id = @seriesId AND id IN (SELECT series_id FROM jobs);
        UPDATE jobs SET state = 'NotCorrected', reason = @reason, lease = NULL, finished_at = now_ms()
        WHERE series_id = @seriesId AND finished_at IS NULL
        """,
        new { seriesId, reason });

    private int Withdraw(string condition, object parameters) => _hasRecord
        ? Transitions.Withdraw(restored, "A newer version came after the backup was taken.", condition, parameters)
        : restored.Execute($"DELETE FROM deliveries WHERE {condition} AND state IN {Transitions.Open}", parameters);
}

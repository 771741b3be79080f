using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retaining;

/// <summary>
/// Removes the files that every destination has, and later their series' history. Nothing undelivered is ever removed.
/// </summary>
internal sealed class Retention(NodeContext node)
{
    /// <summary>False if nothing is due.</summary>
    public async Task<bool> RemoveNextAsync()
    {
        var settings = node.Settings.Spool;
        var retentionMs = (long)(settings.RetentionHours * 3_600_000);
        var historyMs = (long)(settings.HistoryDays * 86_400_000);
        var files = await node.Ledger.WriteAsync(session => Expiry.ReleaseNext(session, retentionMs));
        if (files is null && node.MeasureDisk().IsTight)
        {
            files = await EvictAsync();
        }

        node.Spool.Remove(files ?? []);
        return files is not null || await node.Ledger.WriteLazilyAsync(session => Expiry.ForgetNext(session, historyMs));
    }

    /// <summary>Frees the oldest series that has anything to spare. Null if there is none, and no job to give up either.</summary>
    private async Task<List<string>?> EvictAsync()
    {
        if (await node.Ledger.ReadAsync(Expiry.OldestWithSpareFiles) is { } seriesId)
        {
            return await node.Ledger.WriteAsync(session => Expiry.ReleaseEarly(session, seriesId));
        }

        return node.MeasureDisk().IsLow && await node.Ledger.WriteAsync(JobResults.GiveUpOldest) ? [] : null;
    }
}

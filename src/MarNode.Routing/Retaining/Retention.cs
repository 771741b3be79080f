using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retaining;

/// <summary>
/// Removes the files that every destination has, and later their series' history. Nothing undelivered is ever removed.
/// </summary>
internal sealed class Retention(Ledger ledger, Spool spool, SpoolDisk disk, LiveSettings live, TimeProvider clock)
{
    /// <summary>Senders wait while the ledger is scrubbed, so that takes at most one part in this many of the time.</summary>
    private const int ScrubSpacing = 300;

    private long _nextScrub;

    /// <summary>False if nothing is due.</summary>
    public async Task<bool> RemoveNextAsync()
    {
        var settings = live.Current.Spool;
        var retentionMs = (long)(settings.RetentionHours * 3_600_000);
        var historyMs = (long)(settings.HistoryDays * 86_400_000);
        var files = await ledger.WriteAsync(session => Expiry.ReleaseNext(session, retentionMs));
        if (files is null && await IsCrampedAsync())
        {
            files = await EvictAsync();
        }

        spool.Remove(files ?? []);
        if (files is not null || await ledger.WriteLazilyAsync(session => Expiry.ForgetNext(session, historyMs)))
        {
            return true;
        }

        var began = clock.GetTimestamp();
        if (began >= _nextScrub && await ledger.ScrubAsync())
        {
            _nextScrub = began + ScrubSpacing * (clock.GetTimestamp() - began);
        }

        return false;
    }

    /// <summary>Whether the disk is tight, or lacks the room that a correction waits for.</summary>
    private async Task<bool> IsCrampedAsync()
    {
        var space = disk.Measure();
        return space.IsTight || space.SpareBytes < await ledger.ReadAsync(JobQueue.RoomNeeded);
    }

    /// <summary>Frees the oldest series that has anything to spare. Null if there is none, and no job to give up either.</summary>
    private async Task<List<string>?> EvictAsync()
    {
        if (await ledger.ReadAsync(Expiry.OldestWithSpareFiles) is { } seriesId)
        {
            return await ledger.WriteAsync(session => Expiry.ReleaseEarly(session, seriesId));
        }

        return disk.Measure().IsLow && await ledger.WriteAsync(JobResults.GiveUpOldest) ? [] : null;
    }
}

using System.Globalization;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retaining;

/// <summary>
/// Clears the spool of files that the ledger does not list. After a crash, these were never acknowledged. After a ledger
/// was restored from a backup they may be the only copy, so they are set aside rather than deleted.
/// </summary>
internal sealed class OrphanSweep(NodeContext node)
{
    private static readonly TimeSpan SettlingTime = TimeSpan.FromHours(2);
    private static readonly TimeSpan KeepingTime = TimeSpan.FromDays(30);

    private readonly DataDirectory _directory = node.Spool.Directory;

    public async Task RunAsync(CancellationToken stopping)
    {
        var now = node.Clock.GetUtcNow();
        foreach (var hour in HoursBefore(_directory.Objects, now - SettlingTime))
        {
            stopping.ThrowIfCancellationRequested();
            await SweepAsync(hour, Path.Combine(_directory.Orphans, now.ToString(Spool.HourFormat, CultureInfo.InvariantCulture)));
        }

        foreach (var hour in HoursBefore(_directory.Orphans, now - KeepingTime))
        {
            Spool.Discard(Path.Combine(_directory.Orphans, hour));
        }
    }

    private static List<string> HoursBefore(string folder, DateTimeOffset limit) => !Directory.Exists(folder) ? [] :
        [.. new DirectoryInfo(folder).EnumerateDirectories().Select(hour => hour.Name).Where(name =>
            DateTimeOffset.TryParseExact(name, Spool.HourFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var start) && start < limit)];

    private async Task SweepAsync(string hour, string aside)
    {
        var folder = node.Spool.PathOf(hour);
        var names = Directory.GetFiles(folder).Select(path => $"{hour}/{Path.GetFileName(path)}").ToList();

        // The range depends on the database's collation, so a name that it misses is looked up again.
        var orphans = await node.Ledger.ReadAsync(session => names
            .Except(session.Query<string>("SELECT file FROM instances WHERE file > @first AND file < @last", new { first = $"{hour}/", last = $"{hour}/z" }))
            .Where(name => session.First<string>("SELECT file FROM instances WHERE file = @name", new { name }) is null)
            .ToList());
        foreach (var path in orphans.Select(node.Spool.PathOf).Where(File.Exists))
        {
            PrivateFiles.CreateFolder(_directory.Orphans);
            File.Move(path, Path.Combine(PrivateFiles.CreateFolder(aside), Path.GetFileName(path)));
        }

        if (orphans.Count > 0)
        {
            node.Logger.LogWarning(
                "{Count} spool files that the ledger does not list were moved to {Folder}", orphans.Count, aside);
        }

        if (orphans.Count == names.Count)
        {
            Directory.Delete(folder);
        }
    }
}

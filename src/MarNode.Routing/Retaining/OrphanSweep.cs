using System.Globalization;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retaining;

/// <summary>
/// Clears the spool of files that the ledger does not list. After a crash, these were never acknowledged. After a ledger
/// was restored from a backup they may be the only copy, so an original that the node has not had since is never deleted.
/// </summary>
internal sealed class OrphanSweep(Ledger ledger, Spool spool, TimeProvider clock, ILogger logger)
{
    private static readonly TimeSpan SettlingTime = TimeSpan.FromHours(2);
    private static readonly TimeSpan KeepingTime = TimeSpan.FromDays(30);

    private readonly DataDirectory _directory = spool.Directory;

    public async Task RunAsync(CancellationToken stopping)
    {
        var now = clock.GetUtcNow();
        foreach (var hour in HoursBefore(_directory.Objects, now - SettlingTime))
        {
            stopping.ThrowIfCancellationRequested();
            await SweepAsync(hour, Path.Combine(_directory.Orphans, now.ToString(Spool.HourFormat, CultureInfo.InvariantCulture)));
        }

        foreach (var path in _directory.ListUnsentOrphans())
        {
            if (!await MayBeOnlyCopyAsync(path))
            {
                Spool.Discard(path);
            }
        }

        foreach (var hour in HoursBefore(_directory.Orphans, now - KeepingTime))
        {
            Spool.Discard(Path.Combine(_directory.Orphans, hour));
        }
    }

    private static List<string> HoursBefore(string folder, DateTimeOffset limit) => !Directory.Exists(folder) ? [] :
        [.. new DirectoryInfo(folder).EnumerateDirectories().Select(hour => hour.Name).Where(name =>
            DateTimeOffset.TryParseExact(name, Spool.HourFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var start) && start < limit)];

    /// <summary>A file that is damaged was never acknowledged, and a MAR image can be made again.</summary>
    private async Task<bool> MayBeOnlyCopyAsync(string path)
    {
        try
        {
            await using var file = Spool.OpenRead(path);
            var parameters = new { uid = LedgerText.Clean(DicomFileMeta.Read(file).SopInstanceUid), digest = Spool.DigestOfRest(file) };
            return !Provenance.IsOwnOutput(DicomFile.OpenHeader(path, out _).Dataset) && await ledger.ReadAsync(session =>
                session.First<long?>("SELECT id FROM instances WHERE sop_uid = @uid AND digest = @digest", parameters) is null);
        }
        catch (DicomFormatException)
        {
            return false;
        }
    }

    private async Task SweepAsync(string hour, string aside)
    {
        var folder = spool.PathOf(hour);
        var names = Directory.GetFiles(folder).Select(path => $"{hour}/{Path.GetFileName(path)}").ToList();

        // The range depends on the database's collation, so a name that it misses is looked up again.
        var orphans = await ledger.ReadAsync(session => names
            .Except(session.Query<string>("SELECT file FROM instances WHERE file > @first AND file < @last", new { first = $"{hour}/", last = $"{hour}/z" }))
            .Where(name => session.First<string>("SELECT file FROM instances WHERE file = @name", new { name }) is null)
            .ToList());
        foreach (var path in orphans.Select(spool.PathOf).Where(File.Exists))
        {
            PrivateFiles.CreateFolder(_directory.Orphans);
            var target = await MayBeOnlyCopyAsync(path) ? _directory.UnsentOrphans : aside;
            File.Move(path, Path.Combine(PrivateFiles.CreateFolder(target), Path.GetFileName(path)));
        }

        if (orphans.Count > 0)
        {
            logger.LogWarning(
                "{Count} spool files that the ledger does not list were moved to {Folder}", orphans.Count, _directory.Orphans);
        }

        if (orphans.Count == names.Count)
        {
            Directory.Delete(folder);
        }
    }
}

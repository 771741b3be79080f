using System.Globalization;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Retaining;

/// <param name="Path">A file that the ledger does not list, within the data directory.</param>
/// <param name="MayBeOnlyCopy">Whether it is an original that the node has not had since.</param>
internal sealed record Stray(string Path, bool MayBeOnlyCopy);

/// <summary>
/// Clears the spool of files that the ledger does not list. After a crash, these were never acknowledged. After a ledger
/// was restored from a backup they may be the only copy, so an original that the node has not had since is never deleted.
/// </summary>
internal sealed class OrphanSweep(Ledger ledger, Spool spool, TimeProvider clock, ILogger logger)
{
    private static readonly TimeSpan SettlingTime = TimeSpan.FromHours(2);
    private static readonly TimeSpan KeepingTime = TimeSpan.FromDays(30);
    private static readonly TimeSpan ArrivalTime = TimeSpan.FromMinutes(10);

    private readonly DataDirectory _directory = spool.Directory;
    private readonly DateTime _startedAt = DateTime.UtcNow;

    public async Task RunAsync(CancellationToken stopping)
    {
        await DeleteErasedAsync();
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

    /// <summary>Deletes the files of erased series. Returns how many resist.</summary>
    public async Task<int> DeleteErasedAsync()
    {
        var erased = await ledger.ReadAsync(session => session.Query<string>("SELECT path FROM erased_files"));
        erased.ForEach(path => Spool.Discard(Path.Combine(_directory.Root, path)));
        var gone = erased.FindAll(path => !File.Exists(Path.Combine(_directory.Root, path)));
        if (gone.Count > 0)
        {
            // A file that came back after a power cut would be taken for an original that was never forwarded.
            gone.Select(path => Path.GetDirectoryName(Path.Combine(_directory.Root, path))!).Distinct().Where(Directory.Exists)
                .ToList().ForEach(StableStorage.SyncFolder);
            await ledger.WriteLazilyAsync(session =>
                session.Execute("DELETE FROM erased_files WHERE path = @path", gone.ConvertAll(path => new { path })));
        }

        return erased.Count - gone.Count;
    }

    /// <summary>The files of these series that a crash or a restore has left, in the spool or among the orphans.</summary>
    public async Task<List<Stray>> StraysOfAsync(IReadOnlyList<ErasedSeries> series)
    {
        var since = DateTimeOffset.FromUnixTimeMilliseconds(series.Min(one => one.FirstReceivedAt)) - SettlingTime;
        List<string> paths = Directory.Exists(_directory.Orphans) ? [.. Directory.GetFiles(_directory.Orphans, "*", SearchOption.AllDirectories)] : [];
        foreach (var hour in HoursBefore(_directory.Objects, DateTimeOffset.MaxValue).Except(HoursBefore(_directory.Objects, since)))
        {
            paths.AddRange((await UnlistedAsync(hour)).Select(spool.PathOf).Where(path => !MayBeArriving(path)));
        }

        List<Stray> strays = [];
        foreach (var path in paths.Where(path => IsOf(series, path)))
        {
            strays.Add(new Stray(Path.GetRelativePath(_directory.Root, path), await MayBeOnlyCopyAsync(path)));
        }

        return strays;
    }

    /// <summary>A MAR image has a series UID of its own.</summary>
    private static bool IsOf(IReadOnlyList<ErasedSeries> series, string path)
    {
        try
        {
            var header = DicomFile.OpenHeader(path, out _).Dataset;
            string Text(DicomTag tag) => LedgerText.Clean(header.GetString(tag) ?? "");
            return series.Any(one => one.PatientId == Text(DicomTag.PatientID) && (one.Uid == Text(DicomTag.SeriesInstanceUID)
                || (one.StudyUid == Text(DicomTag.StudyInstanceUID) && Provenance.IsOwnOutput(header))));
        }
        catch (Exception exception) when (exception is DicomFormatException or IOException)
        {
            return false;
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

    /// <summary>An object is in the spool a moment before it is in the ledger.</summary>
    private bool MayBeArriving(string path) =>
        File.GetLastWriteTimeUtc(path) is var written && DateTime.UtcNow - written < ArrivalTime && (ledger.IsShared || written > _startedAt);

    private async Task<List<string>> UnlistedAsync(string hour)
    {
        var names = Directory.GetFiles(spool.PathOf(hour)).Select(path => $"{hour}/{Path.GetFileName(path)}").ToList();

        // The range depends on the database's collation, so a name that it misses is looked up again.
        return await ledger.ReadAsync(session => names
            .Except(session.Query<string>("SELECT file FROM instances WHERE file > @first AND file < @last", new { first = $"{hour}/", last = $"{hour}/z" }))
            .Where(name => session.First<string>("SELECT file FROM instances WHERE file = @name", new { name }) is null)
            .ToList());
    }

    private async Task SweepAsync(string hour, string aside)
    {
        var orphans = await UnlistedAsync(hour);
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

        if (!Directory.EnumerateFileSystemEntries(spool.PathOf(hour)).Any())
        {
            Directory.Delete(spool.PathOf(hour));
        }
    }
}

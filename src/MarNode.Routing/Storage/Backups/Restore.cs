using System.Globalization;
using System.Text.RegularExpressions;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>What a restore has done.</summary>
/// <param name="TakenAt">When the backup began.</param>
/// <param name="Files">Those that it brought back.</param>
/// <param name="Changed">The series that have changed since. Null if the directory knew nothing of that time.</param>
/// <param name="Unsent">The originals that came since, and were put aside because their work is not done.</param>
/// <param name="Aside">The folder with the ledger that was replaced, if there was one.</param>
internal sealed record Restored(DateTimeOffset TakenAt, int Files, int? Changed, int Unsent, string? Aside);

/// <summary>
/// Puts a backup into a stopped node's data directory, which may be empty or hold what came of the same ledger since. Nothing changes
/// until the whole backup has been checked, nothing is deleted, and it can be repeated after any failure.
/// </summary>
internal sealed partial class Restore(DataDirectory directory, BackupFile backup, string staging)
{
    private static readonly string[] LedgerParts = ["", "-wal", "-shm"];

    private string StagedLedger => Path.Combine(staging, BackupFile.LedgerName);

    private string ReplacedFolder => Path.Combine(staging, "replaced");

    public static async Task<Restored> RunAsync(MarNodeSettings settings, string path, CancellationToken cancellation)
    {
        StoredLedger.RequireSqlite(settings, "pg_restore");
        var directory = new DataDirectory(settings.DataDirectory);
        var staging = Path.Combine(directory.Work, $"restore-{Guid.NewGuid():N}");
        try
        {
            await using var stream = File.OpenRead(path);
            using var backup = BackupFile.Open(stream);
            directory.Create();
            using var exclusive = directory.LockSqlite("Stop it before you restore.");
            return await new Restore(directory, backup, PrivateFiles.CreateFolder(staging)).RunAsync(cancellation);
        }
        catch (InvalidDataException exception)
        {
            throw new IOException($"{path} is no whole backup of MarNode, so nothing was changed. {exception.Message}");
        }
        finally
        {
            Spool.Discard(staging);
        }
    }

    [GeneratedRegex(@"\A[0-9]{10}/[0-9a-f]{32}\.dcm\z")]
    private static partial Regex SpoolName();

    private static void MoveAll(IEnumerable<(string From, string To)> moves)
    {
        var folders = new HashSet<string>();
        foreach (var (from, to) in moves)
        {
            var folder = Path.GetDirectoryName(to)!;
            folders.Add(PrivateFiles.CreateFolder(Path.GetDirectoryName(folder)!));
            folders.Add(PrivateFiles.CreateFolder(folder));
            File.Move(from, to, overwrite: true);
        }

        folders.ToList().ForEach(StableStorage.SyncFolder);
    }

    private async Task<Restored> RunAsync(CancellationToken cancellation)
    {
        backup.Extract(BackupFile.LedgerName, StagedLedger);
        HashSet<string> present = [.. Directory.GetFiles(directory.Objects, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(directory.Objects, file).Replace('\\', '/'))];
        var (identity, listed, since) = await ReadStagedAsync();
        var saved = listed.FindAll(name => backup.Holds(BackupFile.NameOf(name)));
        var unlisted = present.Except(listed).ToList();
        var later = await ReadLaterAsync(identity, since, present.Count, unlisted);
        foreach (var name in saved)
        {
            cancellation.ThrowIfCancellationRequested();
            backup.Extract(BackupFile.NameOf(name), Path.Combine(staging, Path.GetFileName(name)));
        }

        var changed = await AdjustStagedAsync(listed.Except(saved).Except(present), later);
        var aside = Path.Combine(directory.Orphans, TimeProvider.System.GetUtcNow().ToString(Spool.HourFormat, CultureInfo.InvariantCulture));
        var replaced = Directory.Exists(ReplacedFolder) ? Path.Combine(aside, Path.GetFileName(staging)) : null;
        if (replaced is not null)
        {
            PrivateFiles.CreateFolder(directory.Orphans);
            MoveAll(Directory.GetFiles(ReplacedFolder).Select(file => (file, Path.Combine(replaced, Path.GetFileName(file)))));
        }

        SpoolIdentity.Stamp(directory, identity);
        MoveAll(saved.Select(name => (Path.Combine(staging, Path.GetFileName(name)), Path.Combine(directory.Objects, name))));
        Array.ForEach(LedgerParts[1..], part => File.Delete(directory.SqliteFile + part));
        File.Move(StagedLedger, directory.SqliteFile, overwrite: true);
        StableStorage.SyncFolder(directory.Root);

        var isUnsent = unlisted.ToLookup(name => later!.Unfinished.Contains(name));
        MoveAll(isUnsent.SelectMany(names => names.Select(name =>
            (Path.Combine(directory.Objects, name), Path.Combine(names.Key ? directory.UnsentOrphans : aside, Path.GetFileName(name))))));
        return new Restored(backup.TakenAt, saved.Count, changed, isUnsent[true].Count(), replaced);
    }

    private async Task<(string Identity, List<string> Files, long LastArrival)> ReadStagedAsync()
    {
        await using var ledger = StoredLedger.Open(StagedLedger);
        return ledger.Read(session =>
        {
            if (StoredLedger.SchemaOf(session) > Schema.Version)
            {
                throw new InvalidOperationException("The backup is of a newer release than this one. Restore it with that release.");
            }

            var files = session.Query<string>("SELECT DISTINCT file FROM instances WHERE file IS NOT NULL");
            return files.TrueForAll(SpoolName().IsMatch)
                ? (session.First<string>("SELECT id FROM spool")!, files, session.First<long>("SELECT coalesce(max(received_at), 0) FROM instances"))
                : throw new InvalidDataException("Its ledger names a file outside the spool.");
        });
    }

    /// <summary>Reads a copy of the present ledger, which is kept. Null if there is neither a ledger of this spool nor a file.</summary>
    private async Task<LaterHistory?> ReadLaterAsync(string identity, long since, int files, List<string> unlisted)
    {
        var isOwn = (SpoolIdentity.Read(directory) ?? identity) == identity;
        LaterHistory? known = null;
        if (File.Exists(directory.SqliteFile))
        {
            var copy = Path.Combine(PrivateFiles.CreateFolder(ReplacedFolder), BackupFile.LedgerName);
            foreach (var part in LedgerParts.Where(part => File.Exists(directory.SqliteFile + part)))
            {
                File.Copy(directory.SqliteFile + part, copy + part);
            }

            await using var ledger = StoredLedger.Open(copy);
            known = LaterHistory.OfLedger(ledger, isOwn ? since : 0, backup.TakenAt, unlisted, directory);
        }

        if (!isOwn && (files > 0 || known is { Arrivals.Count: > 0 }))
        {
            throw new InvalidOperationException(
                $"{directory.Root} holds the data of another node than this backup's, so nothing was changed. Choose an empty DataDirectory.");
        }

        return (isOwn ? known : null) ?? (files > 0 ? LaterHistory.OfFiles(unlisted, directory) : null);
    }

    /// <summary>What was finished, and whose files are not here, counts as removed from the spool.</summary>
    private async Task<int?> AdjustStagedAsync(IEnumerable<string> absent, LaterHistory? later)
    {
        await using var ledger = StoredLedger.Open(StagedLedger);
        return await ledger.WriteAsync(session =>
        {
            session.Execute("UPDATE instances SET file = NULL WHERE file = @file", absent.Select(file => new { file }));
            var changed = later is null ? (int?)null : new Reconciliation(session, later).Run();
            if (StoredLedger.SchemaOf(session) >= 5)
            {
                // Whoever has signed out since stays out.
                session.Execute("DELETE FROM sessions");
            }

            session.Execute(
                """
                UPDATE series SET retained_from = NULL
                WHERE retained_from IS NOT NULL AND id NOT IN (SELECT series_id FROM instances WHERE file IS NOT NULL)
                """);
            session.AddEvent("Restore", null, $"The backup of {backup.TakenAt:yyyy-MM-dd HH:mm} UTC was restored.", actor: Environment.UserName);
            return changed;
        });
    }
}

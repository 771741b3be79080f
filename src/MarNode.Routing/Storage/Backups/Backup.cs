using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>Saves an SQLite ledger and the files of its unfinished work, while the node runs or not.</summary>
/// <param name="Series">Those in the ledger.</param>
/// <param name="Files">Those that were saved.</param>
/// <param name="Lost">The files of unfinished work that the spool itself lacks.</param>
internal sealed record Backup(long Series, int Files, int Lost)
{
    private const int MaxSnapshots = 20;

    /// <summary>An earlier backup at <paramref name="path"/> stays until the new one is whole.</summary>
    public static async Task<Backup> SaveAsync(MarNodeSettings settings, string path, CancellationToken cancellation)
    {
        StoredLedger.RequireSqlite(settings, "pg_dump");
        var directory = new DataDirectory(settings.DataDirectory);
        if (!File.Exists(directory.SqliteFile))
        {
            throw new FileNotFoundException($"There is no ledger in {directory.Root}, or this account cannot read it.");
        }

        RequireReplaceable(path);
        var part = $"{path}.{Guid.NewGuid():N}.part";
        var snapshot = $"{part}.db";
        try
        {
            Backup saved;
            await using (var stream = PrivateFiles.CreateSecret(part))
            {
                using (var file = BackupFile.Create(stream, TimeProvider.System.GetUtcNow()))
                {
                    saved = await WriteAsync(directory, snapshot, file, cancellation);
                    file.Finish();
                }

                await stream.FlushAsync(cancellation);
                StableStorage.Sync(stream.SafeFileHandle);
            }

            File.Move(part, path, overwrite: true);
            StableStorage.SyncFolder(Path.GetDirectoryName(path)!);
            return saved;
        }
        finally
        {
            Spool.Discard(part);
            Spool.Discard(snapshot);
        }
    }

    private static void RequireReplaceable(string path)
    {
        if (!Directory.Exists(Path.GetDirectoryName(path)) || Directory.Exists(path))
        {
            throw new IOException($"{path} is a folder, or lies in none that exists. Name a file for the backup.");
        }

        try
        {
            if (new FileInfo(path) is { Exists: true, Length: > 0 })
            {
                using var stream = File.OpenRead(path);
                BackupFile.Open(stream).Dispose();
            }
        }
        catch (InvalidDataException)
        {
            throw new IOException($"{path} exists and is no backup of MarNode, so it is not replaced.");
        }
    }

    /// <summary>
    /// The node may deliver and remove a file after the snapshot has listed it. A later snapshot then no longer needs that file, so one
    /// that two of them miss is lost.
    /// </summary>
    private static async Task<Backup> WriteAsync(DataDirectory directory, string snapshot, BackupFile file, CancellationToken cancellation)
    {
        await using var live = StoredLedger.Open(directory.SqliteFile);
        List<string> missedBefore = [];
        for (var round = 0; round < MaxSnapshots; round++)
        {
            File.Delete(snapshot);
            await PrivateFiles.CreateSecret(snapshot).DisposeAsync();
            await live.ReadAsync(session => session.Execute("VACUUM INTO @snapshot", new { snapshot }));
            (long Series, List<string> Files) listed;
            await using (var copy = StoredLedger.Open(snapshot))
            {
                listed = copy.Read(session => (session.First<long>("SELECT count(*) FROM series"), StoredLedger.FilesOfUnfinishedWork(session)));
            }

            var missed = listed.Files.FindAll(name =>
            {
                cancellation.ThrowIfCancellationRequested();
                return !file.Holds(BackupFile.NameOf(name)) && !file.TryAdd(BackupFile.NameOf(name), Path.Combine(directory.Objects, name));
            });
            if (!missed.Except(missedBefore).Any() && file.TryAdd(BackupFile.LedgerName, snapshot))
            {
                return new Backup(listed.Series, listed.Files.Count - missed.Count, missed.Count);
            }

            missedBefore = missed;
        }

        throw new IOException("The node removes its files faster than they can be saved. Try again, or raise Spool:RetentionHours.");
    }
}

using System.Buffers;
using System.Globalization;
using System.IO.Hashing;

namespace MarNode.Routing.Spooling;

/// <summary>The object files. Their names are the node's own, and none is ever used twice.</summary>
internal sealed class Spool(DataDirectory directory, string nodeId, TimeProvider clock)
{
    public const string HourFormat = "yyyyMMddHH";

    private const int ReadBufferBytes = 256 << 10;

    private volatile string? _syncedHour;

    public DataDirectory Directory => directory;

    public string WorkFolder { get; } = Path.Combine(directory.Work, nodeId);

    private string CurrentHour => clock.GetUtcNow().ToString(HourFormat, CultureInfo.InvariantCulture);

    public string PathOf(string name) => Path.Combine(directory.Objects, name);

    public bool Holds(SpoolEntry entry) => Check(entry) == FileCondition.Whole;

    /// <summary>Reads a file, and holds it against the length and the digest that it was received with.</summary>
    public FileCondition Check(SpoolEntry entry)
    {
        if (entry.File is null || !File.Exists(PathOf(entry.File)))
        {
            return FileCondition.Missing;
        }

        try
        {
            using var file = OpenRead(PathOf(entry.File));
            file.Position = entry.DataOffset;
            return file.Length == entry.Bytes && DigestOfRest(file) == entry.Digest ? FileCondition.Whole : FileCondition.Damaged;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return FileCondition.Damaged;
        }
    }

    public static string DigestOfRest(Stream file)
    {
        var digest = new XxHash128();
        var buffer = ArrayPool<byte>.Shared.Rent(ReadBufferBytes);
        for (int count; (count = file.Read(buffer)) > 0;)
        {
            digest.Append(buffer.AsSpan(0, count));
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return Convert.ToHexStringLower(digest.GetCurrentHash());
    }

    public static FileStream OpenRead(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>Throws unless a file can be written in each of the folders that an arriving object passes through.</summary>
    public void Probe()
    {
        var hour = PathOf(CurrentHour);
        foreach (var folder in new[] { PrivateFiles.CreateFolder(WorkFolder), System.IO.Directory.Exists(hour) ? hour : directory.Objects })
        {
            using var file = new WorkFile(Path.Combine(folder, $"{Guid.NewGuid():N}.probe"));
            file.Stream.WriteByte(0);
        }
    }

    /// <summary>A path for a file or folder in the making. It goes with the node, should that die.</summary>
    public string NewWorkPath() => Path.Combine(PrivateFiles.CreateFolder(WorkFolder), $"{Guid.NewGuid():N}.part");

    /// <summary>
    /// Moves finished files into the spool, and returns their names once contents and names are on stable storage.
    /// </summary>
    public string[] Keep(IReadOnlyList<string> workPaths) => Keep(workPaths.Count, paths =>
    {
        foreach (var (from, to) in workPaths.Zip(paths))
        {
            File.Move(from, to, overwrite: true);
            using var file = File.OpenHandle(to, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            StableStorage.Sync(file);
        }
    });

    /// <summary>The same for a file that is still open.</summary>
    public string Keep(WorkFile file) => Keep(1, paths =>
    {
        file.MoveTo(paths[0]);
        StableStorage.Sync(file.Stream.SafeFileHandle);
    })[0];

    public void Remove(IEnumerable<string> names)
    {
        foreach (var name in names)
        {
            Discard(PathOf(name));
        }
    }

    /// <summary>Deletes a file or folder if it can. What stays behind is found again by the search for orphans.</summary>
    public static void Discard(string path)
    {
        try
        {
            if (System.IO.Directory.Exists(path))
            {
                System.IO.Directory.Delete(path, recursive: true);
            }
            else
            {
                File.Delete(path);
            }
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
        }
    }

    private string[] Keep(int count, Action<string[]> moveAndSync)
    {
        var hour = CurrentHour;
        var folder = PrivateFiles.CreateFolder(PathOf(hour));
        if (hour != _syncedHour)
        {
            StableStorage.SyncFolder(directory.Objects);
            _syncedHour = hour;
        }

        string[] names = [.. Enumerable.Range(0, count).Select(_ => $"{hour}/{Guid.CreateVersion7():N}.dcm")];
        try
        {
            moveAndSync(Array.ConvertAll(names, PathOf));
            StableStorage.SyncFolder(folder);
            return names;
        }
        catch
        {
            Remove(names);
            throw;
        }
    }
}

using System.IO.Compression;
using System.Text.Json;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>
/// A zip file with the ledger and spool files under their paths in the data directory, and a manifest with the digest of each. Every
/// later release must be able to open it.
/// </summary>
internal sealed class BackupFile(ZipArchive zip, BackupFile.Manifest manifest) : IDisposable
{
    public const string LedgerName = "ledger.db";

    private const string ManifestName = "marnode-backup.json";
    private const int Format = 1;

    public DateTimeOffset TakenAt => manifest.TakenAt;

    public static string NameOf(string spoolFile) => $"spool/{spoolFile}";

    public static BackupFile Create(Stream stream, DateTimeOffset now) =>
        new(new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true), new Manifest(Format, now, []));

    /// <exception cref="InvalidDataException">It is no backup, or damaged.</exception>
    public static BackupFile Open(Stream stream)
    {
        var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        using var json = zip.GetEntry(ManifestName)?.Open() ?? throw new InvalidDataException($"It has no {ManifestName}.");
        try
        {
            return JsonSerializer.Deserialize<Manifest>(json) is { Format: Format, Digests: not null } known
                ? new BackupFile(zip, known)
                : throw new InvalidDataException("It has a format that only a newer release knows.");
        }
        catch (JsonException)
        {
            throw new InvalidDataException($"Its {ManifestName} is damaged.");
        }
    }

    public bool Holds(string name) => manifest.Digests.ContainsKey(name);

    /// <summary>False if the file is not there.</summary>
    public bool TryAdd(string name, string path)
    {
        FileStream file;
        try
        {
            file = Spool.OpenRead(path);
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return false;
        }

        using (file)
        {
            manifest.Digests[name] = Spool.DigestOfRest(file);
            file.Position = 0;
            using var entry = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
            file.CopyTo(entry);
            return true;
        }
    }

    public void Finish()
    {
        using var json = zip.CreateEntry(ManifestName).Open();
        JsonSerializer.Serialize(json, manifest);
    }

    /// <summary>Returns once the file is on stable storage.</summary>
    /// <exception cref="InvalidDataException">It is not as it was saved.</exception>
    public void Extract(string name, string path)
    {
        using var entry = zip.GetEntry(name)?.Open() ?? throw new InvalidDataException($"It lacks {name}.");
        using var file = PrivateFiles.Open(path, FileMode.CreateNew);
        entry.CopyTo(file);
        StableStorage.Sync(file.SafeFileHandle);
        file.Position = 0;
        if (Spool.DigestOfRest(file) != manifest.Digests.GetValueOrDefault(name))
        {
            throw new InvalidDataException($"Its {name} is damaged.");
        }
    }

    public void Dispose() => zip.Dispose();

    internal sealed record Manifest(int Format, DateTimeOffset TakenAt, Dictionary<string, string> Digests);
}

using System.IO.Compression;

namespace MarNode.Imaging.Sources;

/// <summary>Unpacks a zip file from outside, within limits, and only if every file in it is as it was packed.</summary>
internal static class ZippedMedia
{
    public const int MaxEntries = 100_000;

    /// <summary>Nearly two double-layer DVDs.</summary>
    public const long MaxBytes = 16L << 30;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(value =>
        Enumerable.Range(0, 8).Aggregate((uint)value, (crc, _) => (crc >> 1) ^ (0xEDB88320 * (crc & 1))))];

    public static bool IsZip(string path)
    {
        using var file = File.OpenRead(path);
        Span<byte> start = stackalloc byte[4];
        return file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) == start.Length
            && start.SequenceEqual("PK\x03\x04"u8);
    }

    /// <exception cref="InvalidDataException">It is damaged, encrypted or too large.</exception>
    public static void Unpack(string zip, string folder, long freeBytes, CancellationToken cancellation)
    {
        using var archive = ZipFile.OpenRead(zip);
        if (Obstacle(archive, freeBytes) is { } obstacle)
        {
            throw new InvalidDataException(obstacle);
        }

        var buffer = new byte[1 << 16];
        foreach (var entry in archive.Entries.Where(entry => entry.FullName is not ("" or [.., '/' or '\\'])))
        {
            // Some programs on Windows write backslashes. Links become plain files.
            var path = Path.GetFullPath(Path.Join(folder, entry.FullName.Replace('\\', '/')));
            if (!path.StartsWith(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal) || Path.Exists(path))
            {
                throw new InvalidDataException(
                    $"The name '{entry.FullName}' occurs twice, or leads out of its folder.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            Extract(entry, path, buffer, cancellation);
        }
    }

    private static string? Obstacle(ZipArchive archive, long freeBytes)
    {
        var bytes = archive.Entries.Sum(entry => (double)(ulong)entry.Length);
        return archive.Entries switch
        {
            { Count: > MaxEntries } => $"It holds more than {MaxEntries:N0} files.",
            _ when bytes > MaxBytes => $"It holds more than {MaxBytes >> 30} GB.",
            var entries when entries.Any(entry => entry.IsEncrypted) => "It is encrypted.",
            _ when bytes > freeBytes => "The temporary folder has no room for it.",
            _ => null,
        };
    }

    /// <summary>
    /// The framework checks neither the length nor the CRC-32, and a changed pixel would pass unseen.
    /// </summary>
    private static void Extract(ZipArchiveEntry entry, string path, byte[] buffer, CancellationToken cancellation)
    {
        using var packed = entry.Open();
        using var file = File.Create(path);
        var crc = uint.MaxValue;
        for (int count; file.Position <= entry.Length && (count = packed.Read(buffer)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            file.Write(buffer, 0, count);
            foreach (var value in buffer.AsSpan(0, count))
            {
                crc = CrcTable[(byte)crc ^ value] ^ (crc >> 8);
            }
        }

        if (file.Position != entry.Length || ~crc != entry.Crc32)
        {
            throw new InvalidDataException($"'{entry.FullName}' is damaged.");
        }
    }
}

using MarNode.Routing.Configuration;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Spooling;

/// <summary>The room on the spool's volume. Caches take only what nothing else needs, and go the moment that something does.</summary>
internal sealed class SpoolDisk(Spool spool, LiveSettings live)
{
    private const string CacheExtension = ".cache";

    /// <summary>Measures the volume that a folder is on.</summary>
    public Func<string, SpoolSettings, DiskSpace> Gauge { get; set; } = DiskSpace.Measure;

    public DiskSpace Measure() => Gauge(spool.Directory.Objects, live.Current.Spool);

    /// <summary>Measures the disk, after dropping the caches if it has less than <paramref name="bytes"/> above its reserve.</summary>
    public DiskSpace MakeRoom(long bytes = 0)
    {
        var disk = Measure();
        if (disk.SpareBytes >= bytes || !Directory.Exists(spool.WorkFolder))
        {
            return disk;
        }

        Array.ForEach(Directory.GetDirectories(spool.WorkFolder, $"*{CacheExtension}"), Spool.Discard);
        return Measure();
    }

    public string NewCacheFolder() => PrivateFiles.CreateFolder(Path.ChangeExtension(spool.NewWorkPath(), CacheExtension));
}

using System.Runtime.InteropServices;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Spooling;

/// <summary>The spool's volume, and the reserve that keeps the ledger and the logs working.</summary>
public sealed record DiskSpace(long FreeBytes, long TotalBytes, long ReserveBytes)
{
    /// <summary>While this holds, senders are refused and corrections wait.</summary>
    public bool IsLow => FreeBytes < ReserveBytes;

    /// <summary>What may be written before it is low.</summary>
    internal long SpareBytes => FreeBytes - ReserveBytes;

    /// <summary>While this holds, delivered objects are removed before their time.</summary>
    internal bool IsTight => FreeBytes < 2 * ReserveBytes;

    internal static DiskSpace Measure(string folder, SpoolSettings settings)
    {
        var (free, total) = OperatingSystem.IsWindows() ? MeasureOnWindows(folder) : Measure(new DriveInfo(folder));
        return new DiskSpace(free, total, (long?)settings.MinFreeMegabytes << 20 ?? Math.Min(1L << 30, total / 10));
    }

    internal void ThrowIfLow()
    {
        if (IsLow)
        {
            throw new IOException(
                $"The spool's disk is nearly full: {FreeBytes >> 20} MB are free, and {ReserveBytes >> 20} MB are kept in reserve.");
        }
    }

    private static (long, long) Measure(DriveInfo drive) => (drive.AvailableFreeSpace, drive.TotalSize);

    /// <summary>DriveInfo refuses the UNC path of a shared spool.</summary>
    private static (long, long) MeasureOnWindows(string folder) =>
        GetDiskFreeSpaceEx(folder + '\\', out var free, out var total, out _)
            ? (free, total)
            : throw new IOException($"The free space of {folder} is unknown: {Marshal.GetLastPInvokeErrorMessage()}");

    [DllImport("kernel32", CharSet = CharSet.Unicode, SetLastError = true)]
    private static extern bool GetDiskFreeSpaceEx(string folder, out long available, out long total, out long free);
}

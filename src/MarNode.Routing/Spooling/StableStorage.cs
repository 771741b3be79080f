using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace MarNode.Routing.Spooling;

/// <summary>Makes writes survive a power cut.</summary>
internal static class StableStorage
{
    private const int Interrupted = 4;
    private const int NotSupportedHere = 22;

    /// <summary>
    /// Starts writing a file to the disk and does not wait, so that a later <see cref="Sync"/> is shorter. It promises
    /// nothing.
    /// </summary>
    public static void BeginWriting(SafeFileHandle file)
    {
        const uint write = 2;
        if (OperatingSystem.IsLinux())
        {
            _ = SyncFileRange(file, offset: 0, length: 0, write);
        }
    }

    public static void Sync(SafeFileHandle file)
    {
        if (!OperatingSystem.IsLinux())
        {
            RandomAccess.FlushToDisk(file);
            return;
        }

        while (FileSync(file) != 0 && Marshal.GetLastPInvokeError() is var error and not NotSupportedHere)
        {
            if (error != Interrupted)
            {
                throw new IOException($"The disk did not take a write: {Marshal.GetPInvokeErrorMessage(error)}");
            }
        }
    }

    /// <summary>
    /// A new name is safe only once its folder is synced too. NTFS journals the name with the file, and offers no such
    /// call.
    /// </summary>
    public static void SyncFolder(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), flags: 0);
        using var folder = descriptor >= 0
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw new IOException($"{path} cannot be opened: {Marshal.GetLastPInvokeErrorMessage()}");
        Sync(folder);
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "sync_file_range")]
    private static extern int SyncFileRange(SafeFileHandle file, long offset, long length, uint flags);

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int FileSync(SafeFileHandle file);
}

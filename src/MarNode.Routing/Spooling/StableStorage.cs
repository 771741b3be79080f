using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace MarNode.Routing.Spooling;

/// <summary>Makes writes survive a power cut.</summary>
internal static class StableStorage
{
    /// <summary>No usual disk has larger sectors.</summary>
    public const int BlockBytes = 4096;

    private const int Interrupted = 4;
    private const int NotSupportedHere = 22;

    /// <summary>
    /// Memory for <see cref="WritePastCache"/>. Where the system gives it in huge pages, a slice goes to the disk in one piece and not
    /// in a hundred, which a virtual disk takes much sooner.
    /// </summary>
    public static ArraySegment<byte> AllocateForDisk(int count)
    {
        const int hugePage = 2 << 20;
        const int wantHugePages = 14;
        var bytes = GC.AllocateUninitializedArray<byte>(count + hugePage, pinned: true);
        var start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(bytes, 0) & (hugePage - 1));
        if (OperatingSystem.IsLinux())
        {
            _ = Advise(in bytes[start], count, wantHugePages);
        }

        return new(bytes, start, count);
    }

    /// <summary>
    /// Begins an empty file with the whole blocks of <paramref name="bytes"/>, which lie at a block's border in memory. Leaving out the
    /// system's cache saves most of the processor time. Returns how many were written: none where that cannot be done.
    /// </summary>
    public static int WritePastCache(SafeFileHandle file, ReadOnlySpan<byte> bytes)
    {
        const int setFlags = 4;
        var direct = RuntimeInformation.ProcessArchitecture switch { Architecture.X64 => 0x4000, Architecture.Arm64 => 0x10000, _ => 0 };
        var count = bytes.Length / BlockBytes * BlockBytes;
        if (!OperatingSystem.IsLinux() || direct == 0 || count == 0 || Control(file, setFlags, direct) != 0)
        {
            return 0;
        }

        // After a failure, an ordinary write either succeeds or names the cause.
        var written = WriteAt(file, in bytes[0], count, offset: 0);
        _ = Control(file, setFlags, 0);
        return written == count ? count : 0;
    }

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

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(in byte first, nint count, int advice);

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(SafeFileHandle file, int command, int flags);

    [DllImport("libc", EntryPoint = "pwrite")]
    private static extern nint WriteAt(SafeFileHandle file, in byte first, nint count, long offset);

    [DllImport("libc", EntryPoint = "sync_file_range")]
    private static extern int SyncFileRange(SafeFileHandle file, long offset, long length, uint flags);

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int FileSync(SafeFileHandle file);
}

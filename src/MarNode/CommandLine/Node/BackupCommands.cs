using System.CommandLine;
using System.Diagnostics;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.CommandLine.Node;

internal static class BackupCommands
{
    public static IEnumerable<Command> Create() =>
    [
        WithFile(new("backup", "Save the SQLite ledger and the files of unfinished work. The node may be running."), SaveAsync),
        WithFile(new("restore", "Bring a backup back, on another machine or to undo an upgrade. The node must be stopped."), RestoreAsync),
    ];

    private static Command WithFile(Command command, Func<MarNodeSettings, string, CancellationToken, Task> run)
    {
        var path = new Argument<string>("FILE") { Description = "The backup, a zip file." };
        command.Arguments.Add(path);
        return NodeCommands.Configured(
            command, (parsed, file, cancellation) => run(file.Load(), Path.GetFullPath(parsed.GetRequiredValue(path)), cancellation));
    }

    private static async Task SaveAsync(MarNodeSettings settings, string path, CancellationToken cancellation)
    {
        var (series, files, lost) = await Backup.SaveAsync(settings, path, cancellation);
        Console.WriteLine($"Saved the history of {series:N0} series and {Plural.Of(files, "file")} of unfinished work to {path}.");
        if (lost > 0)
        {
            throw CommandException.Failure($"The spool lacks {Plural.Of(lost, "file")} of unfinished work, and so does the backup.");
        }
    }

    private static async Task RestoreAsync(MarNodeSettings settings, string path, CancellationToken cancellation)
    {
        var directory = new DataDirectory(settings.DataDirectory);
        try
        {
            var restored = await Restore.RunAsync(settings, path, cancellation);
            Console.WriteLine(
                $"Restored the ledger of {restored.TakenAt.ToLocalTime():yyyy-MM-dd HH:mm} and {Plural.Of(restored.Files, "file")} "
                + $"of unfinished work to {directory.Root}. The node can be started.");
            Notes(restored, directory, settings.Listener).ToList().ForEach(Console.WriteLine);
        }
        finally
        {
            await GiveToOwnerAsync(directory.Root);
        }
    }

    private static IEnumerable<string> Notes(Restored restored, DataDirectory directory, ListenerSettings listener)
    {
        if (restored.Changed is null)
        {
            yield return "Nothing here tells what has happened since. Have the scanners send again what they sent after that time.";
        }
        else if (restored.Changed > 0)
        {
            yield return $"{restored.Changed:N0} series changed after that time. Their outdated MAR series are not sent.";
        }

        if (restored.Unsent > 0)
        {
            yield return $"{Plural.Of(restored.Unsent, "original")} came after that time, and may not be forwarded or corrected yet. "
                + $"Once the node runs: marnode send {directory.UnsentOrphans} --to {listener.AeTitle}@127.0.0.1:{listener.Port}";
        }

        if (restored.Aside is { } folder)
        {
            yield return $"The ledger that was here stays in {folder} for 30 days.";
        }
    }

    /// <summary>The service's account could not open what root has written.</summary>
    private static async Task GiveToOwnerAsync(string folder)
    {
        if (OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && Directory.Exists(folder))
        {
            using var chown = Process.Start("chown", ["-R", $"--reference={folder}", $"{folder}/"]);
            await chown.WaitForExitAsync();
            if (chown.ExitCode != 0)
            {
                throw CommandException.Failure($"Make the node's account the owner of everything in {folder}.");
            }
        }
    }
}

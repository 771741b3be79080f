using System.CommandLine;
using System.Reflection;
using System.Runtime.InteropServices;
using MarNode.Routing.Correcting;

namespace MarNode.CommandLine.Node;

/// <summary>The hidden command with which a node starts the process that corrects for it.</summary>
internal static class WorkerCommand
{
    private const string Name = "worker";

    /// <summary>
    /// This program again. Under <c>dotnet marnode.dll</c> that takes the assembly as well, and inside another program,
    /// the executable beside it.
    /// </summary>
    public static IReadOnlyList<string> CommandLine => Path.GetFileNameWithoutExtension(Environment.ProcessPath) switch
    {
        "dotnet" => [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "marnode.dll"), Name],
        _ when Assembly.GetEntryAssembly() == typeof(WorkerCommand).Assembly => [Environment.ProcessPath!, Name],
        _ => [Path.Combine(AppContext.BaseDirectory, "marnode"), Name],
    };

    public static Command Create()
    {
        var threads = new Argument<int>("threads");
        var command = new Command(Name) { threads };
        command.Hidden = true;
        command.SetAction(async (parsed, _) =>
        {
            // Ctrl+C reaches the whole process group, but the node decides when its worker ends: after draining.
            using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
            using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => signal.Cancel = true);
            await Task.Run(() => WorkerService.RunAsync(Console.In, Console.Out, parsed.GetValue(threads)), CancellationToken.None);
        });
        return command;
    }
}

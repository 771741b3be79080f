using System.Diagnostics;

namespace MarNode.TestSupport;

/// <summary>How a program ended and what it printed.</summary>
public sealed record ProcessResult(int ExitCode, string Output, string Error)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    /// <summary>On a busy machine, a command that gives way may get a twentieth of a core.</summary>
    private static readonly TimeSpan PatienceWhenGivingWay = TimeSpan.FromMinutes(12);

    /// <summary>The <c>marnode</c> executable beside a test project that references it, or the one that MARNODE_PROGRAM names.</summary>
    public static string MarNodePath { get; } =
        Environment.GetEnvironmentVariable("MARNODE_PROGRAM") ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "marnode.exe" : "marnode");

    /// <summary>A command that only computes gives way a little, or it would starve the correction in another test's node.</summary>
    public static Task<ProcessResult> MarNodeAsync(params string[] arguments) =>
        OperatingSystem.IsLinux() && arguments is ["correct" or "detect" or "evaluate" or "reconstruct" or "simulate", ..]
            ? RunAsync(new ProcessStartInfo("nice", ["-n", "6", MarNodePath, .. arguments]), PatienceWhenGivingWay)
            : RunAsync(MarNodePath, arguments);

    public static Task<ProcessResult> RunAsync(string program, params string[] arguments) => RunAsync(new ProcessStartInfo(program, arguments));

    public static async Task<ProcessResult> RunAsync(ProcessStartInfo start, TimeSpan? patience = null)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        // Without this, DCMTK waits some 40 ms for each delayed acknowledgement.
        start.Environment["TCP_NODELAY"] = "1";
        using var process = Process.Start(start)!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        try
        {
            await process.WaitForExitAsync().WaitAsync(patience ?? Patience);
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }

        return new ProcessResult(process.ExitCode, await output, await error);
    }

    /// <summary>This result, if the exit code is 0.</summary>
    public ProcessResult Succeeded() => ExitCode == 0 ? this : throw new InvalidOperationException($"Exit code {ExitCode}:\n{Error}\n{Output}");
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.NetworkInformation;

namespace MarNode.TestSupport;

/// <summary>A server program that is killed on disposal.</summary>
internal sealed class PeerProcess : IAsyncDisposable
{
    private readonly ConcurrentQueue<string?> lines = new();
    private readonly Process process;

    private PeerProcess(string program, IEnumerable<string> arguments)
    {
        process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, Environment = { ["TCP_NODELAY"] = "1" } })!;
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Log => string.Join('\n', lines);

    /// <summary>Starts the program and waits until all its ports listen.</summary>
    public static async Task<PeerProcess> StartAsync(string program, IEnumerable<string> arguments, params int[] ports)
    {
        var peer = new PeerProcess(program, arguments);
        try
        {
            await Loopback.UntilAsync(
                () => peer.process.HasExited
                    ? throw new InvalidOperationException($"{program} ended:\n{peer.Log}")
                    : Task.FromResult(!ports.Except(IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Select(listener => listener.Port)).Any()),
                $"{program} to listen");
            return peer;
        }
        catch
        {
            await peer.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill(entireProcessTree: true);
        await process.WaitForExitAsync();
        process.Dispose();
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.NetworkInformation;

namespace MarNode.TestSupport;

/// <summary>A server program that is killed on disposal.</summary>
internal sealed class PeerProcess : IAsyncDisposable
{
    private readonly ConcurrentQueue<string?> _lines = new();
    private readonly Process _process;

    private PeerProcess(string program, IEnumerable<string> arguments)
    {
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true, Environment = { ["TCP_NODELAY"] = "1" } })!;
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Log => string.Join('\n', _lines);

    /// <summary>Starts the program and waits until all its ports listen.</summary>
    public static async Task<PeerProcess> StartAsync(string program, IEnumerable<string> arguments, params int[] ports)
    {
        var peer = new PeerProcess(program, arguments);
        try
        {
            await Loopback.UntilAsync(
                () => peer._process.HasExited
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
        _process.Kill(entireProcessTree: true);
        await _process.WaitForExitAsync();
        _process.Dispose();
    }
}

using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace MarNode.Dicom.Network;

/// <summary>Accepts associations for verification, storage of any class in any syntax, and Storage Commitment.</summary>
public sealed class DicomListener : IAsyncDisposable
{
    private static readonly TimeSpan AcceptRetryDelay = TimeSpan.FromMilliseconds(50);

    private readonly Socket _socket;
    private readonly Admission _admission;
    private readonly CancellationTokenSource _draining = new();
    private readonly CancellationTokenSource _aborting = new();
    private readonly ConcurrentDictionary<Task, bool> _connections = new();
    private readonly Task _accepting;

    private DicomListener(Socket socket, DicomListenerOptions options, IDicomReceiver receiver)
    {
        _socket = socket;
        _admission = new Admission(options.MaxAssociations);
        Port = ((IPEndPoint)socket.LocalEndPoint!).Port;
        _accepting = Task.Run(() => AcceptAsync(options, receiver));
    }

    public int Port { get; }

    public int ActiveAssociations => _admission.Associations;

    /// <exception cref="SocketException">The port is taken, or the address is not this machine's.</exception>
    public static DicomListener Start(DicomListenerOptions options, IDicomReceiver receiver)
    {
        var socket = new Socket(options.EndPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            if (options.EndPoint.Address.Equals(IPAddress.IPv6Any))
            {
                socket.DualMode = true;
            }

            socket.Bind(options.EndPoint);
            socket.Listen();
            return new DicomListener(socket, options, receiver);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Takes no new request, and lets those under way finish until <paramref name="patience"/> is cancelled.</summary>
    public async Task StopAsync(CancellationToken patience)
    {
        await _draining.CancelAsync();
        await _accepting;
        _socket.Dispose();
        await using var impatience = patience.Register(_aborting.Cancel);
        await Task.WhenAll(_connections.Keys);
    }

    public async ValueTask DisposeAsync() => await StopAsync(new CancellationToken(canceled: true));

    private async Task AcceptAsync(DicomListenerOptions options, IDicomReceiver receiver)
    {
        while (!_draining.IsCancellationRequested)
        {
            try
            {
                var connection = new IncomingConnection(await _socket.AcceptAsync(_draining.Token), options, receiver, _admission);
                var serving = Task.Run(() => connection.RunAsync(_draining.Token, _aborting.Token));
                _connections[serving] = true;
                _ = serving.ContinueWith(done => _connections.TryRemove(done, out _), TaskScheduler.Default);
            }
            catch (SocketException)
            {
                // The peer has gone again, or the process is out of handles for now.
                await Task.Delay(AcceptRetryDelay);
            }
            catch (OperationCanceledException)
            {
                return;
            }
        }
    }
}

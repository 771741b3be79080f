using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace MarNode.TestSupport;

/// <summary>An object as a <see cref="ScriptedPacs"/> got it, and the status it answered (null if it hung up instead).</summary>
public sealed record ReceivedObject(string SopClassUid, string SopInstanceUid, string TransferSyntaxUid, byte[] Dataset, int? Status);

/// <summary>A destination on loopback that refuses, fails and hangs up as a test tells it to. Its settings may change while it runs.</summary>
public sealed class ScriptedPacs : IDisposable
{
    private readonly TcpListener _listener;
    private readonly ConcurrentBag<ScriptedPeer> _peers = [];

    public ScriptedPacs(int port = 0)
    {
        _listener = new TcpListener(IPAddress.Loopback, port);
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    /// <summary>Whether a SOP class is taken in a transfer syntax.</summary>
    public Func<string, string, bool> Accepts { get; set; } = (_, _) => true;

    /// <summary>The status for a request, or null to drop the connection without one.</summary>
    public Func<WireMessage, int?> Answer { get; set; } = _ => 0;

    /// <summary>When set, it runs each connection in place of the usual behaviour.</summary>
    public Func<ScriptedPeer, Task>? Script { get; set; }

    public int MaxPdu { get; set; } = 16384;

    /// <summary>Every C-STORE so far, whatever its status.</summary>
    public ConcurrentQueue<ReceivedObject> Received { get; } = new();

    public int Connections => _peers.Count;

    public int LongestDataPdu => _peers.Max(peer => peer.LongestDataPdu);

    /// <summary>Reads the association request and accepts it. Returns the transfer syntax of each context.</summary>
    public async Task<Dictionary<byte, string?>> NegotiateAsync(ScriptedPeer peer)
    {
        var syntaxes = Wire.Contexts(await peer.ExpectAsync(Wire.AssociateRequest))
            .ToDictionary(context => context.Id, context => context.Syntaxes.FirstOrDefault(syntax => Accepts(context.SopClass, syntax)));
        await peer.SendAsync(Wire.Associate(Wire.AssociateAccept, syntaxes.Select(context => Wire.Answer(context.Key, context.Value)), MaxPdu));
        return syntaxes;
    }

    /// <summary>Answers a C-STORE or a C-ECHO. False if it hangs up instead.</summary>
    internal async Task<bool> AnswerAsync(ScriptedPeer peer, WireMessage request, Dictionary<byte, string?> syntaxes)
    {
        var status = Answer(request);
        if (request.Number(0x100) == 1)
        {
            Received.Enqueue(new ReceivedObject(request.SopClassUid, request.SopInstanceUid, syntaxes[request.Context]!, request.Dataset, status));
        }

        await (status is { } code ? peer.SendAsync(request.Response(code)) : Task.CompletedTask);
        return status is not null;
    }

    public void Dispose()
    {
        _listener.Dispose();
        foreach (var peer in _peers)
        {
            peer.Dispose();
        }
    }

    /// <summary>Ends with the exception that disposal causes, as does each connection.</summary>
    private async Task AcceptAsync()
    {
        while (true)
        {
            var peer = new ScriptedPeer(await _listener.AcceptTcpClientAsync());
            _peers.Add(peer);
            _ = Task.Run(() => (Script ?? ServeAsync)(peer)).ContinueWith(_ => peer.Dispose(), TaskScheduler.Default);
        }
    }

    private async Task ServeAsync(ScriptedPeer peer)
    {
        var syntaxes = await NegotiateAsync(peer);
        while (await peer.ReceiveMessageAsync() is { } request && await AnswerAsync(peer, request, syntaxes))
        {
        }
    }
}

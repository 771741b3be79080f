using MarNode.Routing.Configuration;

namespace MarNode.Routing.Runtime;

/// <summary>Who this node is, and how it stands.</summary>
internal sealed class NodeIdentity(LiveSettings live) : IDisposable
{
    private readonly CancellationTokenSource _draining = new();

    /// <summary>New for each run.</summary>
    public string Id { get; } = Guid.NewGuid().ToString("N");

    public string Name => live.Current.Node.Name ?? $"{Environment.MachineName}:{live.Current.Listener.Port}";

    /// <summary>Null before the start, and without the role Receive.</summary>
    public Dicom.Network.DicomListener? Listener { get; set; }

    /// <summary>Is cancelled when the node stops taking new work.</summary>
    public CancellationToken Draining => _draining.Token;

    public bool IsStopping => _draining.IsCancellationRequested;

    public Task BeginStopAsync() => _draining.CancelAsync();

    public void Dispose() => _draining.Dispose();
}

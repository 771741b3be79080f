using MarNode.Routing.Configuration;

namespace MarNode.Routing.Runtime;

/// <summary>Who this node is, and how it stands.</summary>
internal sealed class NodeIdentity(LiveSettings live)
{
    /// <summary>New for each run.</summary>
    public string Id { get; } = Guid.NewGuid().ToString("N");

    public string Name => live.Current.Node.Name ?? $"{Environment.MachineName}:{live.Current.Listener.Port}";

    /// <summary>Null before the start, and without the role Receive.</summary>
    public Dicom.Network.DicomListener? Listener { get; set; }

    public bool IsStopping { get; set; }
}

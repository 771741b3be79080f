namespace MarNode.Dicom.Network;

/// <summary>How long each kind of wait for a peer may last.</summary>
public sealed record DicomTimeouts
{
    /// <summary>For each of the TCP connection, the TLS handshake, the negotiation and the release.</summary>
    public TimeSpan Association { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>For the next request on an open association.</summary>
    public TimeSpan Idle { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>For a response, for the next PDU within a message, and for the peer to take what is sent.</summary>
    public TimeSpan Response { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>
    /// For this long, a read waits on its own thread. A peer in mid-series sends within it, which saves two changes of thread for each
    /// read. It takes a pool with a thread to spare for each association.
    /// </summary>
    public TimeSpan BlockingRead { get; init; }
}

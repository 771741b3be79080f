using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>Where the node receives, and from whom.</summary>
public sealed record ListenerSettings
{
    /// <summary>In a list of senders, it says that admitting everyone is meant.</summary>
    internal const string Everyone = "*";

    [AeTitle]
    public string AeTitle { get; init; } = "MARNODE";

    public string Address { get; init; } = "127.0.0.1";

    [Range(0, 65535)]
    public int Port { get; init; } = 11112;

    public bool CheckCalledAeTitle { get; init; } = true;

    public IReadOnlyList<string> AllowedCallingAeTitles { get; init; } = [];

    public IReadOnlyList<string> AllowedAddresses { get; init; } = [];

    [Range(1, 4096)]
    public int MaxAssociations { get; init; } = 64;

    [Range(4096, 16 << 20)]
    public int MaxPduBytes { get; init; } = 256 << 10;

    [Range(1, 1 << 20)]
    public int MaxObjectMegabytes { get; init; } = 8 << 10;

    [Range(0.1, 3600)]
    public double TimeoutSeconds { get; init; } = 30;

    [Range(0.1, 86400)]
    public double IdleTimeoutSeconds { get; init; } = 300;

    /// <summary>
    /// How long a sender's request for storage commitment waits for a destination to have the objects.
    /// </summary>
    [Range(0.0, 1440)]
    public double CommitmentWaitMinutes { get; init; } = 60;

    public TlsSettings? Tls { get; init; }
}

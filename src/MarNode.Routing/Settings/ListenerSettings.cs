using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>Where the node receives, and from whom.</summary>
public sealed record ListenerSettings
{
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

    public TlsSettings? Tls { get; init; }
}

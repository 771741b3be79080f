using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>A peer that the node calls.</summary>
public sealed record DestinationSettings
{
    [Required, AeTitle]
    public string AeTitle { get; init; } = "";

    [Required]
    public string Host { get; init; } = "";

    [Range(1, 65535)]
    public int Port { get; init; }

    [AeTitle]
    public string? CallingAeTitle { get; init; }

    [Range(0.1, 3600)]
    public double TimeoutSeconds { get; init; } = 60;

    /// <summary>How often it is sent C-ECHO while it has nothing else to do. Zero sends none.</summary>
    [Range(0.0, 86400)]
    public double EchoSeconds { get; init; } = 30;

    public bool RequireCommitment { get; init; }

    public TlsSettings? Tls { get; init; }

    /// <summary>The name in the destination's certificate, if that is not <see cref="Host"/>.</summary>
    public string? TlsServerName { get; init; }

    /// <summary>A destination's name as the ledger holds it, so that a change of letter case strands nothing.</summary>
    internal static string Key(string name) => name.ToLowerInvariant();
}

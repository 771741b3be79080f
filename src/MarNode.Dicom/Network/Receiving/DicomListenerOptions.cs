using System.IO.Enumeration;
using System.Net;
using System.Net.Security;

namespace MarNode.Dicom.Network;

public sealed record DicomListenerOptions
{
    public required IPEndPoint EndPoint { get; init; }

    /// <summary>Whether an association may call this title. Null accepts any.</summary>
    public Func<string, bool>? AcceptsCalledAeTitle { get; init; }

    /// <summary>
    /// Whether a title that is otherwise not accepted may be called with a Storage Commitment report. Nothing can be stored
    /// under it.
    /// </summary>
    public Func<string, bool>? AwaitsCommitmentReportTo { get; init; }

    /// <summary>Patterns with * and ?, in any letter case. None means that every title is allowed.</summary>
    public IReadOnlyList<string> AllowedCallingAeTitles { get; init; } = [];

    /// <summary>None means that every address is allowed.</summary>
    public IReadOnlyList<IPNetwork> AllowedAddresses { get; init; } = [];

    public int MaxAssociations { get; init; } = 64;

    /// <summary>The maximum PDU length that peers are told.</summary>
    public int MaxPduBytes { get; init; } = UpperLayer.DefaultMaxPduLength;

    public long MaxObjectBytes { get; init; } = 8L << 30;

    public DicomTimeouts Timeouts { get; init; } = new();

    /// <summary>When set, only TLS is spoken. See <see cref="DicomTls.Server"/>.</summary>
    public SslServerAuthenticationOptions? Tls { get; init; }

    public bool Allows(string callingAeTitle) =>
        AllowedCallingAeTitles.Count == 0
        || AllowedCallingAeTitles.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern.Trim(), callingAeTitle));
}

using System.Net.Security;

namespace MarNode.Dicom.Network;

/// <summary>Another node, and how to reach it.</summary>
public sealed record DicomDestination(string AeTitle, string Host, int Port)
{
    public string CallingAeTitle { get; init; } = "MARNODE";

    public DicomTimeouts Timeouts { get; init; } = new();

    /// <summary>
    /// When set, TLS is spoken. See <see cref="DicomTls.Client"/>. The certificate must name <see cref="Host"/> unless a
    /// target host is set.
    /// </summary>
    public SslClientAuthenticationOptions? Tls { get; init; }

    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"{AeTitle}@[{Host}]:{Port}" : $"{AeTitle}@{Host}:{Port}";
}

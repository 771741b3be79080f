namespace MarNode.Routing.Settings;

/// <summary>TLS 1.2 or later on the listener or towards a destination. The section's presence switches it on.</summary>
public sealed record TlsSettings
{
    /// <summary>The node's own certificate, PEM or PKCS #12. Towards a destination it is the optional client certificate.</summary>
    [FilePath]
    public string? CertificateFile { get; init; }

    [FilePath]
    public string? KeyFile { get; init; }

    [Secret]
    public string? Password { get; init; }

    /// <summary>Who may vouch for the peer. On the listener, it makes a client certificate compulsory.</summary>
    [FilePath]
    public string? TrustedCertificatesFile { get; init; }
}

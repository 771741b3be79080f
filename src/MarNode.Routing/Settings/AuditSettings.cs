using System.ComponentModel.DataAnnotations;
using System.Net.Security;
using System.Security.Authentication;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Settings;

/// <summary>The record of who saw and did what.</summary>
public sealed record AuditSettings : IValidatableObject
{
    public bool Enabled { get; init; } = true;

    /// <summary>By default <see cref="SpoolSettings.HistoryDays"/>.</summary>
    [Range(0.0, 36500)]
    public double? Days { get; init; }

    /// <summary>An audit record repository, as <c>tls://HOST:PORT</c>.</summary>
    public string? Syslog { get; init; }

    public TlsSettings? Tls { get; init; }

    /// <summary>Certificates are read anew for each connection, so that a renewed one needs no restart.</summary>
    internal SslClientAuthenticationOptions ClientTls() =>
        DicomTls.Client(Tls?.TrustedCertificatesFile, Tls?.CertificateFile, Tls?.KeyFile, Tls?.Password);

    IEnumerable<ValidationResult> IValidatableObject.Validate(ValidationContext validationContext) =>
        Problem() is var (setting, text) ? [new ValidationResult(text, [setting])] : [];

    private (string Setting, string Text)? Problem()
    {
        if (Syslog is null)
        {
            return Tls is null ? null : (nameof(Syslog), "is missing, so Tls has no use.");
        }

        if (!Uri.TryCreate(Syslog, UriKind.Absolute, out var url)
            || url is not { Scheme: "tls" or "tcp", Port: > 0, PathAndQuery: "/", UserInfo: "" })
        {
            return (nameof(Syslog), "must have the form tls://audit.example.org:6514.");
        }

        if (url.Scheme == "tcp" && (!url.IsLoopback || Tls is not null))
        {
            return (nameof(Syslog), "begins with tcp://, which is unencrypted and only for loopback. Use tls://.");
        }

        try
        {
            ClientTls();
            return Enabled ? null : (nameof(Enabled), "is false, so Syslog would get nothing. Remove one of them.");
        }
        catch (AuthenticationException exception)
        {
            return (nameof(Tls), $"cannot be used: {exception.Message}");
        }
    }
}

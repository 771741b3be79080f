using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>A peer that the node calls: by DIMSE at a title, host and port, or by DICOMweb at a URL.</summary>
public sealed record DestinationSettings
{
    [Required, AeTitle, NotWith(nameof(Url))]
    public string AeTitle { get; init; } = "";

    [Required, NotWith(nameof(Url))]
    public string Host { get; init; } = "";

    [Range(1, 65535), NotWith(nameof(Url))]
    public int Port { get; init; }

    [AeTitle, NotWith(nameof(Url))]
    public string? CallingAeTitle { get; init; }

    /// <summary>The root of a DICOMweb service.</summary>
    [HttpUrl]
    public string? Url { get; init; }

    public string? Username { get; init; }

    [Secret]
    public string? Password { get; init; }

    [Secret]
    public string? BearerToken { get; init; }

    public OAuth2Settings? OAuth2 { get; init; }

    /// <summary>The JSON key of a Google service account.</summary>
    [FilePath]
    public string? GoogleKeyFile { get; init; }

    public AwsSettings? Aws { get; init; }

    /// <summary>Whether its password, token or client secret may go to another machine over <c>http://</c>.</summary>
    public bool AllowUnencrypted { get; init; }

    [Range(0.1, 3600)]
    public double TimeoutSeconds { get; init; } = 60;

    /// <summary>How often it is sent C-ECHO while it has nothing else to do. Zero sends none.</summary>
    [Range(0.0, 86400)]
    public double EchoSeconds { get; init; } = 30;

    [NotWith(nameof(Url))]
    public bool RequireCommitment { get; init; }

    public TlsSettings? Tls { get; init; }

    /// <summary>The name in the destination's certificate, if that is not <see cref="Host"/>.</summary>
    [NotWith(nameof(Url))]
    public string? TlsServerName { get; init; }

    public RetrieveMethod Retrieve { get; init; } = RetrieveMethod.Move;

    /// <summary>The title of its Query/Retrieve service, if that is not <see cref="AeTitle"/>.</summary>
    [AeTitle, NotWith(nameof(Url))]
    public string? QueryAeTitle { get; init; }

    /// <summary>The port of its Query/Retrieve service, if that is not <see cref="Port"/>.</summary>
    [Range(1, 65535), NotWith(nameof(Url))]
    public int? QueryPort { get; init; }

    /// <summary>Its URL, or AE@HOST:PORT.</summary>
    internal string Address => Url ?? $"{AeTitle}@{Host}:{Port}";

    /// <summary>The request that shows whether it is alive.</summary>
    internal string EchoName => Url is null ? "C-ECHO" : "QIDO-RS";

    /// <summary>A destination's name as the ledger holds it, so that a change of letter case strands nothing.</summary>
    internal static string Key(string name) => name.ToLowerInvariant();
}

using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

public enum WebhookFormat
{
    /// <summary>The text, under the names that most chats look for, and its parts as further fields.</summary>
    Json,

    /// <summary>For a chat that refuses fields which it does not know.</summary>
    TextOnly,
    AdaptiveCard,
}

public enum SmtpSecurity
{
    StartTls,
    Tls,
    None,
}

/// <summary>Who is told of a problem that lasts.</summary>
public sealed record AlertSettings
{
    /// <summary>Whoever knows a chat's webhook can post there.</summary>
    [Secret, HttpUrl]
    public string? WebhookUrl { get; init; }

    public WebhookFormat WebhookFormat { get; init; }

    /// <summary>Whether the webhook may be on another machine and yet begin with <c>http://</c>.</summary>
    public bool AllowUnencrypted { get; init; }

    public SmtpSettings? Smtp { get; init; }

    [Range(0.0, 86_400)]
    public double AfterSeconds { get; init; } = 300;
}

public sealed record SmtpSettings
{
    [Required]
    public string Host { get; init; } = "";

    [Range(1, 65_535)]
    public int Port { get; init; } = 587;

    public SmtpSecurity Security { get; init; }

    public string? User { get; init; }

    [Secret]
    public string? Password { get; init; }

    /// <summary>Logs <see cref="User"/> in with a token in place of a password.</summary>
    public OAuth2Settings? OAuth2 { get; init; }

    [Required]
    public string From { get; init; } = "";

    public IReadOnlyList<string> To { get; init; } = [];
}

using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>Where access tokens come from: the client credentials grant (RFC 6749 4.4).</summary>
public sealed record OAuth2Settings
{
    [Required, HttpUrl]
    public string TokenUrl { get; init; } = "";

    [Required]
    public string ClientId { get; init; } = "";

    [Required, Secret]
    public string ClientSecret { get; init; } = "";

    public string? Scope { get; init; }

    public string? Audience { get; init; }
}

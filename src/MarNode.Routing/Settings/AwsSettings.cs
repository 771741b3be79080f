using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>The access key with which requests to AWS HealthImaging are signed.</summary>
public sealed record AwsSettings
{
    [Required]
    public string Region { get; init; } = "";

    [Required]
    public string AccessKeyId { get; init; } = "";

    [Required, Secret]
    public string SecretAccessKey { get; init; } = "";

    /// <summary>Goes with a temporary key.</summary>
    [Secret]
    public string? SessionToken { get; init; }
}

using System.ComponentModel.DataAnnotations;

namespace MarNode.Routing.Settings;

/// <summary>Each role may do all that those before it may.</summary>
public enum UserRole
{
    Viewer,
    Reviewer,
    Admin,
}

/// <summary>The groups of a directory whose members have each role.</summary>
public sealed record RoleSettings
{
    public IReadOnlyList<string> Viewer { get; init; } = [];

    public IReadOnlyList<string> Reviewer { get; init; } = [];

    public IReadOnlyList<string> Admin { get; init; } = [];

    /// <summary>The highest role first.</summary>
    internal IEnumerable<(UserRole Role, string Group)> Groups =>
    [
        .. Admin.Select(group => (UserRole.Admin, group)),
        .. Reviewer.Select(group => (UserRole.Reviewer, group)),
        .. Viewer.Select(group => (UserRole.Viewer, group)),
    ];

    internal UserRole? Highest(Func<string, bool> isMemberOf) =>
        Groups.Where(entry => isMemberOf(entry.Group)).Select(entry => (UserRole?)entry.Role).FirstOrDefault();
}

/// <summary>Single sign-on by OpenID Connect's authorization code flow.</summary>
public sealed record OidcSettings
{
    [Required, HttpUrl]
    public string Authority { get; init; } = "";

    [Required]
    public string ClientId { get; init; } = "";

    [Required, Secret]
    public string ClientSecret { get; init; } = "";

    [Required]
    public string Scope { get; init; } = "openid profile offline_access";

    [Required]
    public string GroupsClaim { get; init; } = "groups";

    [FilePath]
    public string? TrustedCertificatesFile { get; init; }

    public RoleSettings Roles { get; init; } = new();
}

/// <summary>Active Directory, or another LDAP server.</summary>
public sealed record LdapSettings
{
    internal const string NamePlaceholder = "{name}";

    [Required]
    public string Url { get; init; } = "";

    public string? BindDn { get; init; }

    [Secret]
    public string? BindPassword { get; init; }

    [Required]
    public string BaseDn { get; init; } = "";

    [Required]
    public string UserFilter { get; init; } = "(|(sAMAccountName={name})(userPrincipalName={name})(uid={name}))";

    [FilePath]
    public string? TrustedCertificatesDirectory { get; init; }

    public RoleSettings Roles { get; init; } = new();
}

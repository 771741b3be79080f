using System.ComponentModel.DataAnnotations;
using System.Net;

namespace MarNode.Routing.Settings;

public enum DashboardLogin
{
    Password,

    /// <summary>Every account on the machine may see and do everything.</summary>
    None,
}

/// <summary>The web pages, the JSON API, <c>/health</c> and <c>/metrics</c>.</summary>
public sealed record DashboardSettings : IValidatableObject
{
    public bool Enabled { get; init; } = true;

    public string Url { get; init; } = "http://127.0.0.1:8080";

    public DashboardLogin Login { get; init; }

    /// <summary>By name, which ignores letter case. With none, the node makes one of its own.</summary>
    public IReadOnlyDictionary<string, UserSettings> Users { get; init; } = new Dictionary<string, UserSettings>();

    public OidcSettings? Oidc { get; init; }

    public LdapSettings? Ldap { get; init; }

    /// <summary>How often a directory is asked again about a user who is signed in.</summary>
    [Range(0.0, 3600)]
    public double RecheckSeconds { get; init; } = 120;

    public TlsSettings? Tls { get; init; }

    /// <summary>The addresses or networks of reverse proxies that serve the dashboard over HTTPS.</summary>
    public IReadOnlyList<string> TrustedProxies { get; init; } = [];

    /// <summary>The host names that browsers use, beside those of the URL, the machine and the certificate.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    public bool HidePatientNames { get; init; }

    /// <summary>Whether the one local user is <c>admin</c>, with the password that the node keeps in a file.</summary>
    internal bool UsesPasswordFile => Enabled && Login == DashboardLogin.Password && Users.Count == 0;

    /// <summary>A host name stands for every address of the machine.</summary>
    public IPEndPoint ToEndPoint()
    {
        var url = new Uri(Url);
        return new IPEndPoint(NetworkOptions.ParseAddress(url.IdnHost) ?? IPAddress.Any, url.Port);
    }

    public IEnumerable<IPNetwork> ProxyNetworks() => TrustedProxies.Select(text => NetworkOptions.ParseNetwork(text)!.Value);

    IEnumerable<ValidationResult> IValidatableObject.Validate(ValidationContext validationContext) =>
        Enabled ? DashboardRules.Check(this).Select(problem => new ValidationResult(problem.Text, [problem.Setting])) : [];
}

public sealed record UserSettings
{
    /// <summary>What <c>marnode hash-password</c> prints.</summary>
    [Required, Secret]
    public string PasswordHash { get; init; } = "";

    public UserRole Role { get; init; } = UserRole.Admin;
}

using System.Security.Authentication;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Settings;

/// <summary>Keeps passwords and tokens from travelling in the clear, and a directory from admitting nobody.</summary>
internal static class DirectoryRules
{
    public static IEnumerable<(string Setting, string Text)> Check(DashboardSettings dashboard)
    {
        if (dashboard.Login == DashboardLogin.None && (dashboard.Oidc is not null || dashboard.Ldap is not null))
        {
            return [("Login", "is None, so nobody would be asked to sign in through the directory. Remove one of them.")];
        }

        return
        [
            .. dashboard.Oidc is { } oidc ? Check(oidc).Select(problem => ($"Oidc:{problem.Setting}", problem.Text)) : [],
            .. dashboard.Ldap is { } ldap ? Check(ldap).Select(problem => ($"Ldap:{problem.Setting}", problem.Text)) : [],
        ];
    }

    private static IEnumerable<(string Setting, string Text)> Check(OidcSettings oidc)
    {
        if (Unencrypted.LeavesMachine(oidc.Authority))
        {
            yield return ("Authority", "begins with http://, so tokens would cross the network unencrypted. Use https://.");
        }

        if (!oidc.Scope.Split(' ').Contains("openid"))
        {
            yield return ("Scope", "must include openid.");
        }

        if (TrustProblem(oidc.TrustedCertificatesFile) is { } problem)
        {
            yield return ("TrustedCertificatesFile", problem);
        }

        if (!oidc.Roles.Groups.Any())
        {
            yield return ("Roles", "names no group, so nobody could sign in. Write, say, { \"Admin\": [\"pacs-admins\"] }.");
        }
    }

    private static IEnumerable<(string Setting, string Text)> Check(LdapSettings ldap)
    {
        if (!Uri.TryCreate(ldap.Url, UriKind.Absolute, out var url)
            || url is not { Scheme: "ldaps" or "ldap", PathAndQuery: "/", UserInfo: "", Host.Length: > 0 })
        {
            yield return ("Url", "must have the form ldaps://dc.example.org, with a port unless that is 636.");
        }
        else if (url is { Scheme: "ldap", IsLoopback: false })
        {
            yield return ("Url", "begins with ldap://, so passwords would cross the network unencrypted. Use ldaps://.");
        }

        if (string.IsNullOrEmpty(ldap.BindDn) != string.IsNullOrEmpty(ldap.BindPassword))
        {
            var missing = string.IsNullOrEmpty(ldap.BindDn) ? "BindDn" : "BindPassword";
            yield return (missing, "is missing. The node's account needs both BindDn and BindPassword.");
        }

        if (ldap.UserFilter is not ['(', .., ')'] || !ldap.UserFilter.Contains(LdapSettings.NamePlaceholder))
        {
            yield return ("UserFilter", "must be a filter that holds {name}, such as (sAMAccountName={name}).");
        }

        if (ldap.TrustedCertificatesDirectory is { } folder && (OperatingSystem.IsWindows() || !Directory.Exists(folder)))
        {
            yield return (
                "TrustedCertificatesDirectory",
                OperatingSystem.IsWindows() ? "is not for Windows, which uses its certificate store." : "is no folder.");
        }

        if (!ldap.Roles.Groups.Any())
        {
            yield return ("Roles", "names no group, so nobody could sign in. Give Viewer, Reviewer or Admin a group's DN.");
        }

        foreach (var (role, group) in ldap.Roles.Groups.Where(entry => !entry.Group.Contains('=')))
        {
            yield return ($"Roles:{role}", $"must hold whole DNs, such as CN={group},OU=Groups,DC=example,DC=org.");
        }
    }

    private static string? TrustProblem(string? file)
    {
        try
        {
            DicomTls.Client(file, certificateFile: null, keyFile: null, password: null);
            return null;
        }
        catch (AuthenticationException exception)
        {
            return $"cannot be used: {exception.Message}";
        }
    }
}

using System.Net;
using System.Security.Authentication;

namespace MarNode.Routing.Settings;

/// <summary>Keeps a dashboard that other machines can reach from starting without a login and encryption.</summary>
internal static class DashboardRules
{
    public static IEnumerable<(string Setting, string Text)> Check(DashboardSettings dashboard) =>
        CheckAddress(dashboard).Concat(CheckLists(dashboard)).Concat(DirectoryRules.Check(dashboard));

    private static IEnumerable<(string, string)> CheckAddress(DashboardSettings dashboard)
    {
        if (!Uri.TryCreate(dashboard.Url, UriKind.Absolute, out var url) || url is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" })
        {
            yield return ("Url", "must have the form http://127.0.0.1:8080 or https://0.0.0.0:8443, without a path. \"Enabled\": false switches the dashboard off.");
            yield break;
        }

        var (isHttps, isLoopback, hasProxy) = (url.Scheme == "https", IPAddress.IsLoopback(dashboard.ToEndPoint().Address), dashboard.TrustedProxies.Count > 0);
        if (dashboard.Login == DashboardLogin.None && (!isLoopback || hasProxy))
        {
            var cause = isLoopback
                ? "TrustedProxies opens the dashboard to other machines"
                : "Dashboard:Url is not a loopback address";
            yield return ("Login", $"cannot be None, because {cause}. Remove \"Login\".");
        }
        else if (dashboard is { Login: DashboardLogin.None, Users.Count: > 0 })
        {
            yield return ("Login", "is None, so nobody would be asked for the passwords in Users. Remove one of them.");
        }

        if (!isLoopback && !isHttps && !hasProxy)
        {
            yield return ("Url", "is not a loopback address, so it needs HTTPS (https:// and Dashboard:Tls) or a proxy that provides it (Dashboard:TrustedProxies).");
        }

        if ((isHttps ? TlsProblem(dashboard.Tls) : dashboard.Tls is null ? null : "is set, so Dashboard:Url must begin with https://.") is { } problem)
        {
            yield return ("Tls", problem);
        }
    }

    private static IEnumerable<(string, string)> CheckLists(DashboardSettings dashboard) =>
    [
        .. dashboard.Users.Where(user => !PasswordHashes.IsWellFormed(user.Value.PasswordHash))
            .Select(
                user => ($"Users:{user.Key}:PasswordHash", "must be what 'marnode hash-password' prints, never the password itself.")),
        .. dashboard.TrustedProxies.Index().Where(proxy => NetworkOptions.ParseNetwork(proxy.Item) is null or { PrefixLength: 0 })
            .Select(
                proxy => ($"TrustedProxies:{proxy.Index}", $"must be the proxy's IP address, or a network such as 192.0.2.0/24, not \"{proxy.Item}\".")),
        .. dashboard.AllowedHosts.Index().Where(host => Uri.CheckHostName(host.Item) == UriHostNameType.Unknown)
            .Select(
                host => ($"AllowedHosts:{host.Index}", $"must be one host name, without a scheme, port or wildcard, not \"{host.Item}\".")),
    ];

    private static string? TlsProblem(TlsSettings? tls)
    {
        if (tls?.CertificateFile is null)
        {
            return "needs a CertificateFile, because Dashboard:Url begins with https://.";
        }

        try
        {
            NetworkOptions.ServerTls(tls);
            return null;
        }
        catch (AuthenticationException exception)
        {
            return $"cannot be used: {exception.Message}";
        }
    }
}

using System.Net;
using System.Security.Cryptography.X509Certificates;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>The names under which the dashboard answers. Any other may be DNS rebinding by a web site.</summary>
internal sealed class HostNames
{
    private readonly HashSet<string> _names;
    private readonly X509Certificate2? _certificate;

    public HostNames(DashboardSettings settings, X509Certificate2? certificate)
    {
        _names = new([.. settings.AllowedHosts, "localhost", new Uri(settings.Url).Host], StringComparer.OrdinalIgnoreCase);
        _certificate = certificate;
        if (!IPAddress.IsLoopback(settings.ToEndPoint().Address))
        {
            _names.Add(Environment.MachineName);
        }
    }

    public bool Allows(HostString host, IPAddress? localAddress)
    {
        // No browser leaves the header out, but the health check of a load balancer may.
        if (!host.HasValue || _names.Contains(host.Host))
        {
            return true;
        }

        var isOwnAddress = IPAddress.TryParse(host.Host, out var address)
            && (IPAddress.IsLoopback(address) || address.MapToIPv6().Equals(localAddress?.MapToIPv6()));
        return isOwnAddress || IsInCertificate(host.Host);
    }

    private bool IsInCertificate(string host) =>
        Uri.CheckHostName(host) != UriHostNameType.Unknown && _certificate?.MatchesHostname(host.Trim('[', ']')) == true;
}

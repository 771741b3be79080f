using System.Net;
using System.Security.Cryptography.X509Certificates;
using MarNode.Routing.Settings;

namespace MarNode.Dashboard.Security;

/// <summary>The names under which the dashboard answers. Any other may be a web site that has pointed its own name at this machine.</summary>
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

    /// <summary>No browser leaves the header out, but the health check of a load balancer may.</summary>
    public bool Allows(HostString host, IPAddress? localAddress) =>
        !host.HasValue || _names.Contains(host.Host)
        || (IPAddress.TryParse(host.Host, out var address) && (IPAddress.IsLoopback(address) || address.MapToIPv6().Equals(localAddress?.MapToIPv6())))
        || (Uri.CheckHostName(host.Host) != UriHostNameType.Unknown && _certificate?.MatchesHostname(host.Host.Trim('[', ']')) == true);
}

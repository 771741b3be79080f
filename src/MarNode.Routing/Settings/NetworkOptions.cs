using System.Net;
using System.Net.Security;
using MarNode.Dicom.Network;

namespace MarNode.Routing.Settings;

/// <summary>Turns settings into the options of the DICOM network layer.</summary>
internal static class NetworkOptions
{
    public static DicomListenerOptions Listener(ListenerSettings listener, Func<string, bool> isRoutedTitle) => new()
    {
        EndPoint = new IPEndPoint(ParseAddress(listener.Address)!, listener.Port),
        AcceptsCalledAeTitle = title =>
            !listener.CheckCalledAeTitle || title.Equals(listener.AeTitle, StringComparison.OrdinalIgnoreCase)
                || isRoutedTitle(title),
        AllowedCallingAeTitles = Restricting(listener.AllowedCallingAeTitles),
        AllowedAddresses = [.. Restricting(listener.AllowedAddresses).Select(text => ParseNetwork(text)!.Value)],
        MaxAssociations = listener.MaxAssociations,
        MaxPduBytes = listener.MaxPduBytes,
        MaxObjectBytes = (long)listener.MaxObjectMegabytes << 20,
        Timeouts = Timeouts(listener.TimeoutSeconds) with { Idle = TimeSpan.FromSeconds(listener.IdleTimeoutSeconds) },
        Tls = listener.Tls is { } tls ? ServerTls(tls) : null,
    };

    /// <summary>Certificates are read anew for each association, so that a renewed one needs no restart.</summary>
    public static DicomDestination Destination(DestinationSettings destination, ListenerSettings listener) =>
        new(destination.AeTitle, destination.Host, destination.Port)
        {
            CallingAeTitle = destination.CallingAeTitle ?? listener.AeTitle,
            Timeouts = Timeouts(destination.TimeoutSeconds),
            Tls = ClientTls(destination),
        };

    public static SslServerAuthenticationOptions ServerTls(TlsSettings tls) =>
        DicomTls.Server(tls.CertificateFile!, tls.KeyFile, tls.Password, tls.TrustedCertificatesFile);

    public static SslClientAuthenticationOptions? ClientTls(DestinationSettings destination)
    {
        if (destination.Tls is not { } tls)
        {
            return null;
        }

        var options = DicomTls.Client(tls.TrustedCertificatesFile, tls.CertificateFile, tls.KeyFile, tls.Password);
        options.TargetHost = destination.TlsServerName ?? destination.Host;
        return options;
    }

    /// <summary>Refuses the short and octal forms, such as "10.1" and "010.0.0.1", that would be read as another address.</summary>
    public static IPAddress? ParseAddress(string text) =>
        text.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
        : IPAddress.TryParse(text, out var address) && (text.Contains(':') || address.ToString() == text) ? address
        : null;

    public static IPNetwork? ParseNetwork(string text) =>
        ParseAddress(text.Split('/')[0]) is not { } address ? null
        : !text.Contains('/') ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
        : IPNetwork.TryParse(text, out var network) ? network
        : null;

    /// <summary>The network layer admits everyone where a list is empty.</summary>
    private static IReadOnlyList<string> Restricting(IReadOnlyList<string> allowed) =>
        allowed.Contains(ListenerSettings.Everyone) ? [] : allowed;

    private static DicomTimeouts Timeouts(double seconds) =>
        new() { Association = TimeSpan.FromSeconds(seconds), Response = TimeSpan.FromSeconds(seconds) };
}

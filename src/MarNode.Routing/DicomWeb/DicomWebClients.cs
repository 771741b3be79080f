using System.Collections.Concurrent;
using MarNode.Routing.Settings;

namespace MarNode.Routing.DicomWeb;

/// <summary>Makes clients. Those of one destination share its access token, and the pause that it has asked for.</summary>
internal sealed class DicomWebClients(TimeProvider clock)
{
    private readonly ConcurrentDictionary<DestinationSettings, (Credentials Credentials, Throttle Throttle)> _shared = new();

    /// <summary>Certificates are read anew for each client, so that a renewed one needs no restart.</summary>
    /// <exception cref="System.Security.Authentication.AuthenticationException">A certificate file cannot be used.</exception>
    public DicomWebClient Create(DestinationSettings destination)
    {
        var (credentials, throttle) = _shared.GetOrAdd(destination, key => (new Credentials(key, clock), new Throttle(clock)));
        return new DicomWebClient(destination, credentials, throttle, clock);
    }
}

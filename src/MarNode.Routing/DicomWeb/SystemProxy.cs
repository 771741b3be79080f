using System.Net;

namespace MarNode.Routing.DicomWeb;

/// <summary>
/// The system's proxy, but never for this machine: a secret for a loopback address must not leave it.
/// </summary>
internal sealed class SystemProxy(IWebProxy system) : IWebProxy
{
    public SystemProxy()
        : this(HttpClient.DefaultProxy)
    {
    }

    public ICredentials? Credentials { get => system.Credentials; set => system.Credentials = value; }

    public Uri? GetProxy(Uri destination) => destination.IsLoopback ? null : system.GetProxy(destination);

    public bool IsBypassed(Uri host) => host.IsLoopback || system.IsBypassed(host);
}

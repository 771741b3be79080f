using System.Globalization;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using System.Xml.Linq;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Auditing;

/// <summary>Syslog messages (RFC 5424) over TLS (RFC 5425), as PS3.15 A.6 asks.</summary>
internal static class SyslogConnection
{
    /// <summary>Facility 10, security, at the severity Notice.</summary>
    private const int Priority = 85;

    private static readonly string HostName = string.Concat(Environment.MachineName.Where(letter => letter is > ' ' and <= '~'));

    public static byte[] Frame(AuditEntry entry, XElement message)
    {
        var header = string.Create(
            CultureInfo.InvariantCulture,
            $"<{Priority}>1 {entry.At:yyyy-MM-dd'T'HH:mm:ss.fff'Z'} {(HostName == "" ? "-" : HostName)} marnode {Environment.ProcessId}");
        var xml = $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>{message.ToString(SaveOptions.DisableFormatting)}";
        var text = Encoding.UTF8.GetBytes($"{header} DICOM+RFC3881 - \uFEFF{xml}");
        return [.. Encoding.ASCII.GetBytes($"{text.Length} "), .. text];
    }

    /// <summary>
    /// Syslog has no acknowledgement. But a receiver that answers our close with its own has read all that came before
    /// (RFC 5425 4.4), so each batch gets a connection.
    /// </summary>
    public static async Task SendAsync(AuditSettings audit, byte[] frames, CancellationToken cancellation)
    {
        var url = new Uri(audit.Syslog!);
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(url.IdnHost, url.Port, cancellation);
        await using var plain = new NetworkStream(socket);
        await using var secure = url.Scheme == "tls" ? new SslStream(plain) : null;
        if (secure is not null)
        {
            var options = audit.ClientTls();
            options.TargetHost = url.IdnHost;
            await secure.AuthenticateAsClientAsync(options, cancellation);
        }

        var stream = (Stream?)secure ?? plain;
        var closed = stream.CopyToAsync(Stream.Null, cancellation);
        await stream.WriteAsync(frames, cancellation);
        if (closed.IsCompleted)
        {
            await closed;
            throw new IOException("It closed the connection.");
        }

        await (secure?.ShutdownAsync() ?? Task.CompletedTask).WaitAsync(cancellation);
        socket.Shutdown(SocketShutdown.Send);
        await closed;
    }
}

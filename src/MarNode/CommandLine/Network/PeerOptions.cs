using System.CommandLine;
using System.Globalization;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text.RegularExpressions;
using MarNode.Dicom.Network;

namespace MarNode.CommandLine.Network;

/// <summary>The options that say how <c>echo</c> and <c>send</c> reach a peer.</summary>
internal sealed partial class PeerOptions
{
    private const string PasswordVariable = "MARNODE_CERTIFICATE_PASSWORD";

    private readonly Option<string> _from = new("--from") { Description = "The calling AE title.", HelpName = "AE", DefaultValueFactory = _ => "MARNODE" };
    private readonly Option<int> _timeout = new("--timeout") { Description = "How long to wait for the peer at each step.", HelpName = "SECONDS", DefaultValueFactory = _ => 30 };
    private readonly Option<bool> _tls = new("--tls") { Description = "Speak TLS. --trust and --certificate imply it." };
    private readonly Option<string> _trust = new("--trust") { Description = "The peer's certificate, or its authority's, in place of the system's authorities.", HelpName = "FILE" };
    private readonly Option<string> _certificate = new("--certificate") { Description = $"A client certificate, PEM or PKCS #12. Any password comes from {PasswordVariable}.", HelpName = "FILE" };
    private readonly Option<string> _key = new("--key") { Description = "The client certificate's PEM key, if it is in a file of its own.", HelpName = "FILE" };

    public PeerOptions(Command command)
    {
        foreach (var option in (Option[])[_from, _timeout, _tls, _trust, _certificate, _key])
        {
            command.Options.Add(option);
        }
    }

    public DicomDestination Destination(string address, ParseResult parsed)
    {
        var parts = Address().Match(address).Groups;
        if (!int.TryParse(parts["port"].Value, CultureInfo.InvariantCulture, out var port) || port is < 1 or > ushort.MaxValue)
        {
            throw CommandException.Usage(
                $"'{address}' is not AE@HOST:PORT with a port from 1 to 65535, such as PACS@127.0.0.1:4242.");
        }

        var patience = parsed.GetValue(_timeout) is >= 1 and <= 86400 and var seconds
            ? TimeSpan.FromSeconds(seconds)
            : throw CommandException.Usage("--timeout takes 1 to 86400 seconds.");
        return new DicomDestination(AeTitle(parts["title"].Value), parts["host"].Value, port)
        {
            CallingAeTitle = AeTitle(parsed.GetRequiredValue(_from)),
            Timeouts = new DicomTimeouts { Association = patience, Response = patience },
            Tls = Tls(parsed),
        };
    }

    /// <summary>A network failure, with the likeliest cure.</summary>
    public static CommandException Failure(DicomDestination destination, DicomNetworkException cause) => CommandException.Failure(
        cause.Message + "\n" + cause.InnerException switch
        {
            SocketException => "Check the host and the port, and that the peer is running.",
            _ when cause.Kind == DicomNetworkFailure.AssociationRejected =>
                $"Check that the peer is called {destination.AeTitle}, and that it knows the title {destination.CallingAeTitle} (--from).",
            _ when destination.Tls is null =>
                "Check that this is the peer's DICOM port and that it allows this address. If it wants TLS, add --tls.",
            _ => "Check that the peer speaks TLS on this port, and that each end trusts the other (--trust, --certificate).",
        });

    private static string AeTitle(string title) =>
        title.Trim() is { Length: >= 1 and <= 16 } trimmed && trimmed.All(c => c is >= ' ' and <= '~' and not '\\')
        ? trimmed
        : throw CommandException.Usage($"'{title}' is not an AE title: use 1 to 16 ASCII characters without a backslash.");

    [GeneratedRegex(@"^(?<title>.*)@(\[(?<host>[^\]]{2,253})\]|(?<host>[^:@\s]{1,253})):(?<port>[0-9]+)$")]
    private static partial Regex Address();

    private SslClientAuthenticationOptions? Tls(ParseResult parsed)
    {
        var (trustFile, certificateFile, keyFile) = (parsed.GetValue(_trust), parsed.GetValue(_certificate), parsed.GetValue(_key));
        try
        {
            return keyFile is not null && certificateFile is null ? throw CommandException.Usage("--key needs --certificate.")
                : !parsed.GetValue(_tls) && trustFile is null && certificateFile is null ? null
                : DicomTls.Client(trustFile, certificateFile, keyFile, Environment.GetEnvironmentVariable(PasswordVariable));
        }
        catch (AuthenticationException exception)
        {
            throw CommandException.Usage(exception.Message);
        }
    }
}

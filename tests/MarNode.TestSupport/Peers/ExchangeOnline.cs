using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace MarNode.TestSupport;

/// <summary>
/// Microsoft 365's SMTP on loopback and without TLS, by "Authenticate an IMAP, POP or SMTP connection using OAuth". It
/// takes no password, and refuses the recipients whose addresses begin with "gone".
/// </summary>
public sealed class ExchangeOnline : IDisposable
{
    /// <summary>"Use client credentials grant flow".</summary>
    public const string Scope = "https://outlook.office365.com/.default";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly string _login;

    public ExchangeOnline(string mailbox, string token)
    {
        // "SASL XOAUTH2".
        _login =
            Convert.ToBase64String(Encoding.ASCII.GetBytes($"user={mailbox}\u0001auth=Bearer {token}\u0001\u0001"));
        _listener.Start();
        _ = Task.Run(AcceptAsync);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public ConcurrentQueue<(string Recipients, string Text)> Mails { get; } = new();

    public void Dispose() => _listener.Dispose();

    /// <summary>Ends with the exception that disposal causes.</summary>
    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task ServeAsync(TcpClient client)
    {
        using var reader = new StreamReader(client.GetStream());
        await using var writer = new StreamWriter(client.GetStream()) { AutoFlush = true, NewLine = "\r\n" };
        List<string> recipients = [];
        var isLoggedIn = false;
        await writer.WriteLineAsync("220 ready");
        while (await reader.ReadLineAsync() is { } line)
        {
            await writer.WriteLineAsync(line.Split(' ', '<', '>') switch
            {
                ["EHLO", ..] => "250-hello\r\n250 AUTH LOGIN XOAUTH2",
                ["AUTH", "XOAUTH2", var login] when (isLoggedIn = login == _login) => "235 2.7.0 welcome",
                ["AUTH", ..] => "535 5.7.3 not accepted",
                ["QUIT"] => "221 bye",
                _ when !isLoggedIn => "530 5.7.57 log in first",
                ["RCPT", _, var address, ..] => Take(address),
                ["DATA"] => await ReadMailAsync(),
                _ => Reset(),
            });
        }

        string Reset()
        {
            recipients.Clear();
            return "250 ok";
        }

        string Take(string address)
        {
            if (address.StartsWith("gone", StringComparison.Ordinal))
            {
                return "550 5.1.1 no such mailbox";
            }

            recipients.Add(address);
            return "250 ok";
        }

        async Task<string> ReadMailAsync()
        {
            await writer.WriteLineAsync("354 go on");
            var text = new StringBuilder();
            while (await reader.ReadLineAsync() is { } line and not ".")
            {
                text.AppendLine(line);
            }

            Mails.Enqueue((string.Join(' ', recipients), text.ToString()));
            return Reset();
        }
    }
}

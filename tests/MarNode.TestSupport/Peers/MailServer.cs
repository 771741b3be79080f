namespace MarNode.TestSupport;

/// <summary>aiosmtpd on loopback, which keeps what it gets in a Maildir.</summary>
public sealed class MailServer : IAsyncDisposable
{
    private readonly PeerProcess _process;
    private readonly string _maildir;

    private MailServer(PeerProcess process, string maildir, int port) => (_process, _maildir, Port) = (process, maildir, port);

    public int Port { get; }

    /// <summary>Whole messages, the oldest first.</summary>
    public string[] Mails => [.. new DirectoryInfo(Path.Combine(_maildir, "new")).GetFiles().OrderBy(file => file.LastWriteTimeUtc).Select(file => File.ReadAllText(file.FullName))];

    public static async Task<MailServer> StartAsync(string maildir, params string[] options)
    {
        var python = Require.Python("aiosmtpd", "python3-aiosmtpd");
        var port = Loopback.FreePort();
        string[] arguments = ["-m", "aiosmtpd", "--nosetuid", "--listen", $"127.0.0.1:{port}", .. options, "--class", "aiosmtpd.handlers.Mailbox", maildir];
        return new MailServer(await PeerProcess.StartAsync(python, arguments, port), maildir, port);
    }

    public ValueTask DisposeAsync() => _process.DisposeAsync();
}

using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace MarNode.TestSupport;

/// <summary>rsyslog on loopback, which speaks only TLS and asks for a client certificate.</summary>
public sealed class Rsyslog : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Loopback.FreePort();
    private readonly string _authority;
    private readonly CertificateFiles _own;
    private PeerProcess? _process;

    public Rsyslog()
    {
        using var authority = new TestCertificates(_folder.Path);
        (_authority, _own) = (authority.Authority, authority.Issue("syslog"));
    }

    /// <summary>The section Audit for it.</summary>
    public JsonObject Settings => new()
    {
        ["Syslog"] = $"tls://127.0.0.1:{_port}",
        ["Tls"] = new JsonObject { ["TrustedCertificatesFile"] = _authority, ["CertificateFile"] = _own.Certificate, ["KeyFile"] = _own.Key },
    };

    /// <summary>The header is PRI, VERSION, APP-NAME and MSGID, as rsyslog has parsed them.</summary>
    public (string Header, XElement Message)[] Received => !File.Exists(_folder["messages"]) ? [] :
    [
        .. File.ReadAllText(_folder["messages"]).Split('\n').SkipLast(1).Select(line => line.Split('\uFEFF', 2))
            .Select(parts => (parts[0], XElement.Parse(parts[1]))),
    ];

    public async Task StartAsync()
    {
        var program = Require.Program("rsyslogd", "rsyslog-gnutls");
        await File.WriteAllTextAsync(_folder["rsyslog.conf"], $"""
            global(workDirectory="{_folder.Path}" defaultNetstreamDriverCAFile="{_authority}"
                   defaultNetstreamDriverCertFile="{_own.Certificate}" defaultNetstreamDriverKeyFile="{_own.Key}")
            module(load="imtcp" StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="x509/certvalid")
            template(name="fields" type="string" string="%pri% %protocol-version% %app-name% %msgid%%msg%\n")
            ruleset(name="audit") {"{"} action(type="omfile" file="{_folder["messages"]}" template="fields") {"}"}
            input(type="imtcp" address="127.0.0.1" port="{_port}" ruleset="audit")
            """);
        _process = await PeerProcess.StartAsync(program, ["-n", "-iNONE", "-f", _folder["rsyslog.conf"]], _port);
    }

    public ValueTask StopAsync() => Interlocked.Exchange(ref _process, null)?.DisposeAsync() ?? ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _folder.Dispose();
    }
}

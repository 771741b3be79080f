using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network;

public sealed class DicomTlsTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly TestCertificates _hospital;
    private readonly CertificateFiles _own;

    public DicomTlsTests()
    {
        _hospital = new TestCertificates(_folder.Path);
        _own = _hospital.Issue("node");
    }

    [SkippableFact]
    public async Task Dcmtk_stores_over_tls_with_a_client_certificate_and_not_without()
    {
        await using var node = Listen(_own, _hospital.Authority);
        new DicomFile(Image()).Save(_folder["image"]);

        Assert.NotEqual(0, (await Dcmtk.StoreAsync(node.Port, "MARNODE", _folder["image"], "+tla", "+cf", _hospital.Authority)).ExitCode);
        Assert.Contains("showed no certificate", await node.EndingAsync());
        (await Dcmtk.StoreAsync(node.Port, "MARNODE", _folder["image"], "+tls", _own.Key, _own.Certificate, "+cf", _hospital.Authority)).Succeeded();

        Assert.Single(node.Stored);
    }

    [SkippableFact]
    public async Task Dcmtk_receives_over_tls_and_checks_the_client_certificate()
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"], 0, "+tls", _own.Key, _own.Certificate, "+cf", _hospital.Authority);

        await Assert.ThrowsAsync<DicomNetworkException>(() => StoreAsync(pacs.Port, DicomTls.Client(_hospital.Authority, null, null, null)));
        await StoreAsync(pacs.Port, DicomTls.Client(_hospital.Authority, _own.Certificate, _own.Key, null));

        Assert.Single(pacs.Files);
    }

    [SkippableTheory]
    [InlineData("-tls1_1", false)]
    [InlineData("-tls1_2", true)]
    [InlineData("-tls1_3", true)]
    public async Task Only_tls_1_2_and_later_is_spoken(string version, bool spoken)
    {
        var openssl = Require.Program("openssl", "openssl");
        await using var node = Listen(_own, null);

        var result = await ProcessResult.RunAsync("/bin/sh", "-c", $"{openssl} s_client {version} -cipher DEFAULT@SECLEVEL=0 -connect 127.0.0.1:{node.Port} </dev/null");

        Assert.Equal((spoken, !spoken), (result.ExitCode == 0, result.Error.Contains("alert protocol version", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Client_of_another_authority_is_refused_every_time()
    {
        using var strangers = new TestCertificates(_folder.Path, "strangers");
        var stranger = strangers.Issue("client");
        await using var node = Listen(_own, _hospital.Authority);
        var tls = DicomTls.Client(_hospital.Authority, stranger.Certificate, stranger.Key, null);

        await Assert.ThrowsAsync<DicomNetworkException>(() => StoreAsync(node.Port, tls));
        await Assert.ThrowsAsync<DicomNetworkException>(() => StoreAsync(node.Port, tls));

        Assert.Contains("not trusted", await node.EndingAsync());
        Assert.Empty(node.Stored);
    }

    [Theory]
    [InlineData(true, false, "system", "not trusted")]
    [InlineData(false, false, "authority", "another host name")]
    [InlineData(true, true, "authority", "NotTimeValid")]
    [InlineData(true, true, "itself", "NotTimeValid")]
    [InlineData(false, false, "itself", null)]
    public async Task Server_certificate_is_checked(bool forLoopback, bool expired, string trusted, string? objection)
    {
        var server = _hospital.Issue("server", forLoopback, expired);
        await using var node = Listen(server, null);
        var trustFile = trusted switch { "authority" => _hospital.Authority, "itself" => server.Certificate, _ => null };

        var failure = await Record.ExceptionAsync(() => StoreAsync(node.Port, DicomTls.Client(trustFile, null, null, null)));

        Assert.Contains(objection ?? "none", failure?.Message ?? "none");
        Assert.Equal(objection is null ? 1 : 0, node.Stored.Count);
    }

    [Theory]
    [InlineData("valid", null)]
    [InlineData("valid, with its chain", null)]
    [InlineData("expired", "NotTimeValid")]
    [InlineData("for another host", "another host name")]
    [InlineData("from a sister authority", "not trusted")]
    [InlineData("from an impostor of the same name", "not trusted")]
    public async Task An_intermediate_authority_vouches_for_what_it_signed_and_for_nothing_else(string certificate, string? objection)
    {
        using var issuing = new TestCertificates(_folder.Path, "issuing", _hospital);
        using var sister = new TestCertificates(_folder.Path, "sister", _hospital);
        using var impostor = new TestCertificates(Directory.CreateDirectory(_folder["impostor"]).FullName, "issuing");
        var signer = certificate switch { "from a sister authority" => sister, "from an impostor of the same name" => impostor, _ => issuing };
        var server = signer.Issue("server", forLoopback: certificate != "for another host", expired: certificate == "expired");
        if (certificate is "valid, with its chain" or "from a sister authority")
        {
            File.AppendAllLines(server.Certificate, ["", File.ReadAllText(signer.Authority), File.ReadAllText(_hospital.Authority)]);
        }

        await using var node = Listen(server, null);

        var failure = await Record.ExceptionAsync(() => StoreAsync(node.Port, DicomTls.Client(issuing.Authority, null, null, null)));

        Assert.Contains(objection ?? "none", failure?.Message ?? "none");
        Assert.Equal(objection is null ? 1 : 0, node.Stored.Count);
    }

    [Fact]
    public async Task Plain_peer_is_refused_and_a_frozen_handshake_holds_nobody_up()
    {
        await using var node = Listen(_own, null);
        using var frozen = await ScriptedPeer.ConnectAsync(node.Port);
        await frozen.SendAsync([0x16, 3, 1, 2]);

        await Assert.ThrowsAsync<DicomNetworkException>(() => StoreAsync(node.Port, null));
        Assert.Contains("negotiating TLS", await node.EndingAsync());
        await StoreAsync(node.Port, DicomTls.Client(_hospital.Authority, null, null, null));

        Assert.Single(node.Stored);
    }

    [Fact]
    public async Task Frozen_handshake_times_out()
    {
        await using var node = new TestListener(options => options with
        {
            Tls = DicomTls.Server(_own.Certificate, _own.Key, null, null),
            Timeouts = new DicomTimeouts { Association = TimeSpan.FromMilliseconds(200) },
        });
        using var frozen = await ScriptedPeer.ConnectAsync(node.Port);

        Assert.Equal("Timed out after 0.2 s while negotiating TLS.", await node.EndingAsync());
    }

    [Fact]
    public async Task Pkcs12_works_and_a_wrong_password_names_the_file()
    {
        using var certificate = X509Certificate2.CreateFromPemFile(_own.Certificate, _own.Key);
        await File.WriteAllBytesAsync(_folder["node.pfx"], certificate.Export(X509ContentType.Pkcs12, "secret"));

        Assert.Contains("node.pfx", Assert.Throws<AuthenticationException>(() => DicomTls.Server(_folder["node.pfx"], null, "wrong", null)).Message);
        await using var node = new TestListener(options => options with { Tls = DicomTls.Server(_folder["node.pfx"], null, "secret", null) });
        await StoreAsync(node.Port, DicomTls.Client(_hospital.Authority, null, null, null));

        Assert.Single(node.Stored);
    }

    public void Dispose()
    {
        _hospital.Dispose();
        _folder.Dispose();
    }

    private static TestListener Listen(CertificateFiles files, string? trustedClients) =>
        new(options => options with { Tls = DicomTls.Server(files.Certificate, files.Key, null, trustedClients) });

    private static async Task StoreAsync(int port, SslClientAuthenticationOptions? tls)
    {
        await using var association = await new DicomSender().ConnectAsync(new DicomDestination("PACS", "127.0.0.1", port) { Tls = tls }, [Context], default);
        Assert.True(association.IsOpen);
        Assert.True((await association.StoreAsync(Meta, new DicomFile(Image(size: 512), Context.TransferSyntax).EncodeDataset(), default)).IsSuccess);
    }
}

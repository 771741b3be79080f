using System.Text.Json.Nodes;
using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Network;

public sealed class NodeSecurityTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableFact]
    public async Task Object_travels_over_mutual_tls_on_both_sides_while_a_handshake_hangs()
    {
        using var hospital = new TestCertificates(_folder.Path);
        var own = hospital.Issue("node");
        string[] dcmtkTls = ["+tls", own.Key, own.Certificate, "+cf", hospital.Authority];
        JsonObject Tls() => new() { ["CertificateFile"] = own.Certificate, ["KeyFile"] = own.Key, ["TrustedCertificatesFile"] = hospital.Authority };
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"], 0, dcmtkTls);
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings => (settings["Listener"]!["Tls"], settings["Destinations"]!["pacs"]!["Tls"]) = (Tls(), Tls())).StartAsync();
        using var frozen = await ScriptedPeer.ConnectAsync(node.Port);
        await frozen.SendAsync([0x16, 3, 1, 2]);
        var file = Objects.Capture("1.1").Save(_folder["image"]);

        Assert.NotEqual(0, (await Dcmtk.EchoAsync(node.Port, ServedNode.AeTitle)).ExitCode);
        Assert.NotEqual(0, (await Dcmtk.EchoAsync(node.Port, ServedNode.AeTitle, "+tla", "+cf", hospital.Authority)).ExitCode);
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, [file, .. dcmtkTls])).Succeeded();

        var sent = DicomFiles.DatasetBytes(file);
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Files is [var stored] && File.ReadAllBytes(stored).AsSpan().EndsWith(sent)), "the object at the PACS");
    }

    [SkippableFact]
    public async Task A_trust_file_with_only_the_issuing_authority_admits_its_senders_and_no_impostor()
    {
        using var root = new TestCertificates(_folder.Path, "root");
        using var issuing = new TestCertificates(_folder.Path, "issuing", root);
        using var impostor = new TestCertificates(Directory.CreateDirectory(_folder["impostor"]).FullName, "issuing");
        var own = root.Issue("node");
        using var pacs = new ScriptedPacs();
        await using var node = await new ServedNode(_folder["node"], pacs.Port, settings => settings["Listener"]!["Tls"] =
            new JsonObject { ["CertificateFile"] = own.Certificate, ["KeyFile"] = own.Key, ["TrustedCertificatesFile"] = issuing.Authority }).StartAsync();
        Task<ProcessResult> EchoAsync(CertificateFiles scanner) =>
            Dcmtk.EchoAsync(node.Port, ServedNode.AeTitle, "+tls", scanner.Key, scanner.Certificate, "+cf", root.Authority);

        (await EchoAsync(issuing.Issue("scanner"))).Succeeded();
        Assert.NotEqual(0, (await EchoAsync(impostor.Issue("scanner"))).ExitCode);
        Assert.NotEqual(0, (await EchoAsync(root.Issue("stranger"))).ExitCode);
    }

    [SkippableFact]
    public async Task Titles_pdus_and_sizes_are_checked_and_each_refusal_ends_only_its_own_work()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await new ServedNode(_folder.Path, pacs.Port, settings =>
        {
            settings["Listener"]!["AllowedCallingAeTitles"] = new JsonArray("SCAN*");
            settings["Listener"]!["AllowedAddresses"] = new JsonArray("127.0.0.0/8");
            settings["Listener"]!["MaxObjectMegabytes"] = 1;
        }).StartAsync();
        using var scanner = await ScriptedPeer.AssociateAsync(node.Port, Objects.SopClass);

        Assert.Contains("Calling AE Title Not Recognized", (await Dcmtk.EchoAsync(node.Port, ServedNode.AeTitle, "-aet", "STRANGER")).Error);
        Assert.Contains("Called AE Title Not Recognized", (await Dcmtk.EchoAsync(node.Port, "OTHER", "-aet", "SCANNER")).Error);
        foreach (var junk in (byte[][])[Wire.Text("GET / HTTP/1.1\r\n\r\n"), [1, 0, 0x40, 0, 0, 0], Wire.Message(1, Wire.EchoRequest())])
        {
            using var peer = await ScriptedPeer.ConnectAsync(node.Port);
            await peer.SendAsync(junk);
            await peer.ExpectAsync(Wire.Abort);
        }

        using (var dying = await ScriptedPeer.AssociateAsync(node.Port, Objects.SopClass))
        {
            await dying.SendAsync(Wire.Message(1, Wire.StoreRequest(Objects.SopClass, "1.1"), new byte[40_000])[..^10]);
        }

        Assert.Equal(0xA700, await scanner.StoreAsync(Objects.SopClass, "1.2", Objects.Capture("1.2").SetBytes(DicomTag.PixelData, DicomVR.OW, new byte[1 << 20]).ToBytes()));
        Assert.Equal(0, await scanner.StoreAsync(Objects.SopClass, "1.3", Objects.Capture("1.3").ToBytes()));
        await pacs.UntilReceivedAsync(1);
        Assert.Equal("1.3", Assert.Single(pacs.Received).SopInstanceUid);
    }

    [Fact]
    public async Task Address_that_is_not_listed_is_turned_away_and_logged()
    {
        using var pacs = new ScriptedPacs();
        await using var node = await new ServedNode(_folder.Path, pacs.Port, settings => settings["Listener"]!["AllowedAddresses"] = new JsonArray("127.0.0.2")).StartAsync();

        using var peer = await ScriptedPeer.ConnectAsync(node.Port);

        await peer.ExpectAsync(0);
        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains("the address is not allowed", StringComparison.Ordinal)), "the refusal in the log");
    }

    public void Dispose() => _folder.Dispose();
}

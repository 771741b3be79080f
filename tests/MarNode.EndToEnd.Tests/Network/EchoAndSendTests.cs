using MarNode.Dicom;

namespace MarNode.EndToEnd.Tests.Network;

public sealed class EchoAndSendTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableFact]
    public async Task Both_reach_dcmtk_over_tls_with_a_client_certificate()
    {
        using var hospital = new TestCertificates(_folder.Path);
        var own = hospital.Issue("node");
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"], 0, "+tls", own.Key, own.Certificate, "+cf", hospital.Authority);
        string[] tls = ["--trust", hospital.Authority, "--certificate", own.Certificate, "--key", own.Key];
        var (address, file) = ($"PACS@127.0.0.1:{pacs.Port}", Objects.Capture("1.1").Save(_folder["in/a"]));

        Assert.StartsWith($"{address} answered in ", (await ProcessResult.MarNodeAsync(["echo", address, .. tls])).Succeeded().Output);
        (await ProcessResult.MarNodeAsync(["send", file, "--to", address, .. tls])).Succeeded();

        Assert.Equal(DicomFiles.DatasetBytes(file), DicomFiles.DatasetBytes(Assert.Single(pacs.Files)));
    }

    [Fact]
    public async Task Send_goes_on_past_failures_names_them_and_exits_1()
    {
        using var pacs = new ScriptedPacs
        {
            Accepts = (_, syntax) => syntax == Wire.Implicit,
            Answer = request => request.SopInstanceUid switch { "1.2" => 0xA900, "1.3" => null, _ => 0 },
        };
        foreach (var number in Enumerable.Range(1, 60))
        {
            Objects.Capture($"1.{number}").Set(DicomTag.SOPClassUID, number < 5 ? Objects.SopClass : $"1.3.{number}").Save(_folder[$"in/deep/{number:00}"]);
        }

        await File.WriteAllTextAsync(_folder["in/viewer.exe"], "MZ");

        var result = await ProcessResult.MarNodeAsync("send", _folder["in"], "--to", $"PACS@127.0.0.1:{pacs.Port}");

        Assert.Equal(1, result.ExitCode);
        Assert.Matches(@"^Sent 58 of 60 objects .* 58\. Other files skipped: 1\.", result.Output);
        Assert.Matches(@"02: The peer answered with status A900.*\n.*03: The peer closed the connection.*\nmarnode: 2 of 60 objects were not stored", result.Error);
        Assert.Equal(Objects.Capture("1.4").ToBytes(), pacs.Received.Single(received => received.SopInstanceUid == "1.4").Dataset);
    }

    [SkippableFact]
    public async Task Send_pads_a_data_set_of_odd_length_that_dcmtk_aborts_on()
    {
        await using var pacs = await StoreScp.StartAsync(_folder["pacs"]);
        var even = Objects.Capture("1.1").ToBytes();
        var meta = new DicomFileMeta(Objects.SopClass, "1.1", DicomTransferSyntax.ImplicitVRLittleEndian).ToBytes();
        await File.WriteAllBytesAsync(_folder["odd"], [.. meta, .. even, .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD"))]);

        (await ProcessResult.MarNodeAsync("send", _folder["odd"], "--to", $"PACS@127.0.0.1:{pacs.Port}")).Succeeded();

        Assert.Equal([.. even, .. Wire.Element(0x7FE1, 0x10, Wire.Text("ODD "))], DicomFiles.DatasetBytes(Assert.Single(pacs.Files)));
    }

    [Fact]
    public async Task Peer_that_rejects_gives_the_reason_and_exit_code_1()
    {
        using var pacs = new ScriptedPacs();
        pacs.Script = async peer =>
        {
            await peer.ExpectAsync(Wire.AssociateRequest);
            await peer.SendAsync(Wire.Pdu(Wire.AssociateReject, 0, 1, 1, 3));
        };

        var result = await ProcessResult.MarNodeAsync("echo", $"PACS@127.0.0.1:{pacs.Port}");

        Assert.Equal((1, 2), (result.ExitCode, result.Error.Trim().Split('\n').Length));
        Assert.Matches("the calling AE title is not recognized.*\n.*--from", result.Error);
    }

    [Theory]
    [InlineData("echo 127.0.0.1:104", "is not AE@HOST:PORT")]
    [InlineData("echo PACS@127.0.0.1:65536", "is not AE@HOST:PORT")]
    [InlineData("echo SEVENTEEN_LETTERS@127.0.0.1:104", "is not an AE title")]
    [InlineData("echo PACS@127.0.0.1:104 --trust absent.pem", "absent.pem cannot be used")]
    [InlineData("send absent --to PACS@127.0.0.1:104", "absent does not exist")]
    public async Task Wrong_usage_exits_2_before_connecting(string commandLine, string message)
    {
        var result = await ProcessResult.MarNodeAsync(commandLine.Split(' '));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error);
    }

    public void Dispose() => _folder.Dispose();
}

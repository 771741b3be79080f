using System.Net;
using System.Net.Sockets;
using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Sending;

public sealed class DicomSenderTests
{
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(200);

    [SkippableTheory]
    [InlineData("1.2.840.10008.1.2")]
    [InlineData("1.2.840.10008.1.2.1")]
    [InlineData("1.2.840.10008.1.2.1.99")]
    [InlineData("1.2.840.10008.1.2.2")]
    public async Task Dcmtk_receives_a_data_set_byte_for_byte(string syntax)
    {
        using var folder = new TempFolder();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        var file = new DicomFile(Image(size: 512), DicomTransferSyntax.FromUid(syntax));
        file.Save(folder["image"]);

        await using (var association = await ConnectAsync(pacs.Port, DicomContext.Verification, new DicomContext(Ct, file.TransferSyntax)))
        {
            Assert.True((await association.EchoAsync(default)).IsSuccess);
            Assert.True((await association.StoreAsync(file.Meta, file.EncodeDataset(), default)).IsSuccess);
        }

        Assert.Equal(DicomFiles.DatasetBytes(folder["image"]), DicomFiles.DatasetBytes(Assert.Single(pacs.Files)));
    }

    [Theory]
    [InlineData(7, 300)]
    [InlineData(9, 300)]
    [InlineData(4097, 600_001)]
    [InlineData(16384, 16 * 16372)]
    [InlineData(0, 262_132)]
    [InlineData(-1, 600_000)]
    public async Task Any_maximum_pdu_is_kept_to(int maxPdu, int length)
    {
        using var pacs = new ScriptedPacs { MaxPdu = maxPdu };
        await using var association = await ConnectAsync(pacs.Port, Context);

        await association.StoreAsync(Meta, new MemoryStream(Noise(length)), default);

        Assert.Equal(Noise(length), Assert.Single(pacs.Received).Dataset);
        Assert.InRange(pacs.LongestDataPdu, 7, maxPdu > 0 ? maxPdu : 256 << 10);
    }

    [Theory]
    [InlineData(0x0000, true, false)]
    [InlineData(0xB007, true, false)]
    [InlineData(0x0111, true, false)]
    [InlineData(0xA701, false, true)]
    [InlineData(0xA900, false, false)]
    [InlineData(0xC000, false, false)]
    [InlineData(0xFF00, false, false)]
    public async Task Status_tells_stored_from_worth_retrying_from_refused(int code, bool stored, bool outOfResources)
    {
        using var pacs = new ScriptedPacs { Answer = _ => code };
        await using var association = await ConnectAsync(pacs.Port, Context);

        var status = await association.StoreAsync(Meta, new MemoryStream(Noise(10)), default);

        Assert.Equal((code, stored, outOfResources, true), (status.Code, status.IsStored, status.IsOutOfResources, association.IsOpen));
    }

    [Fact]
    public async Task All_128_contexts_are_proposed_and_refusals_need_no_syntax()
    {
        using var pacs = new ScriptedPacs { Accepts = (sopClass, _) => sopClass == "1.3.127" };
        var contexts = Enumerable.Range(0, 128).Select(i => Context with { SopClassUid = $"1.3.{i}" }).ToArray();

        await using var association = await ConnectAsync(pacs.Port, contexts);

        Assert.Equal([contexts[127]], contexts.Where(association.Accepts));
        Assert.True((await association.StoreAsync(Meta with { SopClassUid = "1.3.127" }, new MemoryStream(Noise(10)), default)).IsSuccess);
    }

    [Fact]
    public async Task Acceptance_of_a_syntax_that_was_not_proposed_counts_as_a_refusal()
    {
        using var pacs = new ScriptedPacs();
        pacs.Script = async peer =>
        {
            await peer.ExpectAsync(Wire.AssociateRequest);
            await peer.SendAsync(Wire.Associate(Wire.AssociateAccept, [Wire.Answer(1, Wire.Explicit)]));
        };

        await using var association = await ConnectAsync(pacs.Port, Context);

        Assert.False(association.Accepts(Context));
    }

    [Theory]
    [InlineData("closes", "closed the connection")]
    [InlineData("aborts", "aborted")]
    [InlineData("releases", "without answering")]
    [InlineData("omits the status", "no status")]
    [InlineData("answers another message", "does not belong")]
    public async Task Store_without_a_proper_answer_fails_and_closes_the_association(string behaviour, string reason)
    {
        using var pacs = new ScriptedPacs();
        pacs.Script = async peer =>
        {
            await pacs.NegotiateAsync(peer);
            var id = (await peer.ReceiveMessageAsync())!.Number(0x110);
            await peer.SendAsync(behaviour switch
            {
                "aborts" => Wire.Pdu(Wire.Abort, 0, 0, 0, 0),
                "releases" => Wire.Pdu(Wire.ReleaseRequest, 0, 0, 0, 0),
                "omits the status" => Wire.Message(1, Wire.Command((0x100, 0x8001), (0x120, id), (0x800, 0x101))),
                "answers another message" => Wire.Message(1, Wire.Command((0x100, 0x8001), (0x120, id + 1), (0x800, 0x101), (0x900, 0))),
                _ => [],
            });
        };
        await using var association = await ConnectAsync(pacs.Port, Context);

        var failure = await Assert.ThrowsAsync<DicomNetworkException>(() => association.StoreAsync(Meta, new MemoryStream(Noise(10)), default));

        Assert.Contains(reason, failure.Message);
        Assert.False(association.IsOpen);
    }

    [Theory]
    [InlineData(false, 10, "waiting for the association to be accepted")]
    [InlineData(true, 10, "waiting for a response")]
    [InlineData(true, 50_000_000, "sending")]
    public async Task Frozen_peer_times_out_at_every_step(bool negotiates, int length, string step)
    {
        var thaw = new TaskCompletionSource();
        using var pacs = new ScriptedPacs();
        pacs.Script = peer => Task.WhenAll(negotiates ? pacs.NegotiateAsync(peer) : Task.CompletedTask, thaw.Task);
        var timeouts = negotiates ? new DicomTimeouts { Response = 5 * Brief } : new DicomTimeouts { Association = 5 * Brief };

        var failure = await Assert.ThrowsAsync<DicomNetworkException>(async () =>
        {
            await using var association = await new DicomSender().ConnectAsync(new DicomDestination("PACS", "127.0.0.1", pacs.Port) { Timeouts = timeouts }, [Context], default);
            await association.StoreAsync(Meta, new MemoryStream(new byte[length]), default);
        });

        thaw.SetResult();
        Assert.Equal($"Timed out after 1 s while {step}.", failure.Message);
    }

    [SkippableFact]
    public async Task Peer_that_drops_connections_unanswered_times_out_and_one_that_is_gone_is_named()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Only Linux leaves a connection unanswered when a listener's queue is full.");
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start(backlog: 0);
        var port = ((IPEndPoint)listener.LocalEndpoint).Port;
        using var queued = new TcpClient("127.0.0.1", port);
        var pacs = new DicomDestination("PACS", "127.0.0.1", port) { Timeouts = new DicomTimeouts { Association = 5 * Brief } };
        async Task<string> FailureAsync() => (await Assert.ThrowsAsync<DicomNetworkException>(
            () => new DicomSender().ConnectAsync(pacs, [Context], default).WaitAsync(TimeSpan.FromMinutes(1)))).Message;

        Assert.Equal($"Timed out after 1 s while connecting to {pacs}.", await FailureAsync());
        listener.Stop();
        Assert.Equal($"Failed while connecting to {pacs}: Connection refused.", await FailureAsync());
    }

    [Fact]
    public async Task Peer_is_reached_by_name_and_gets_a_data_set_from_memory_whole()
    {
        using var pacs = new ScriptedPacs();
        var bytes = Noise(600_010);
        await using var association = await new DicomSender().ConnectAsync(new DicomDestination("PACS", "localhost", pacs.Port), [Context], default);

        await association.StoreAsync(Meta, new MemoryStream(bytes, 4, 600_000, writable: false, publiclyVisible: true) { Position = 100 }, default);

        Assert.Equal(bytes[104..600_004], Assert.Single(pacs.Received).Dataset);
    }

    [Fact]
    public async Task Source_that_fails_midway_is_never_completed_at_the_peer()
    {
        await using var node = new TestListener();
        await using var association = await ConnectAsync(node.Port, Context);
        var pixels = DicomBuffer.FromParts(10, 100_000, frame => frame < 9 ? new byte[100_000] : throw new DicomFormatException("Corrupt."));
        var file = new DicomFile(Image().Set(new DicomValue(DicomTag.PixelData, DicomVR.OW, pixels)), Context.TransferSyntax);

        await Assert.ThrowsAsync<DicomFormatException>(() => association.StoreAsync(file.Meta, file.EncodeDataset(), default));

        Assert.Equal("The peer aborted the association.", await node.EndingAsync());
        Assert.Empty(node.Stored);
    }

    [Fact]
    public async Task Association_that_the_peer_has_dropped_is_seen_as_closed()
    {
        using var pacs = new ScriptedPacs();
        await using var association = await ConnectAsync(pacs.Port, Context);
        Assert.True(association.IsOpen);

        pacs.Dispose();

        await Loopback.UntilAsync(() => Task.FromResult(!association.IsOpen), "the close to be noticed");
    }

    private static Task<IDicomAssociation> ConnectAsync(int port, params DicomContext[] contexts) =>
        new DicomSender().ConnectAsync(new DicomDestination("PACS", "127.0.0.1", port), contexts, default);
}

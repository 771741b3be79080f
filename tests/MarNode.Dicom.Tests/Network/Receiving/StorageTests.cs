using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Receiving;

public sealed class StorageTests
{
    [SkippableFact]
    public async Task Dcmtk_can_echo_and_store()
    {
        using var folder = new TempFolder();
        await using var node = new TestListener();
        new DicomFile(Image(size: 512)).Save(folder["image"]);

        (await Dcmtk.EchoAsync(node.Port, "MARNODE")).Succeeded();
        (await Dcmtk.StoreAsync(node.Port, "MARNODE", folder["image"])).Succeeded();

        var (peer, meta, dataset) = Assert.Single(node.Stored);
        Assert.Equal(("SCANNER", "MARNODE", "127.0.0.1"), (peer.CallingAeTitle, peer.CalledAeTitle, peer.Address.ToString()));
        Assert.Equal((Ct, "1.2.3"), (meta.SopClassUid, meta.SopInstanceUid));
        Assert.Equal(Dump(Image(size: 512)), Dump(Parse(dataset, meta.TransferSyntax)));
        Assert.Null(await node.EndingAsync());
    }

    [Fact]
    public async Task Private_class_in_an_unknown_syntax_arrives_untouched()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, "1.3.99.1", "1.3.99.2");

        Assert.Equal(0, await peer.StoreAsync("1.3.99.1", "../../etc", Noise(40_001)));

        var (_, meta, dataset) = Assert.Single(node.Stored);
        Assert.Equal(("1.3.99.1", "../../etc", "1.3.99.2"), (meta.SopClassUid, meta.SopInstanceUid, meta.TransferSyntax.Uid));
        Assert.Equal(Noise(40_001), dataset);
    }

    [Fact]
    public async Task Fragments_may_share_a_pdu_be_empty_and_split_at_any_byte()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        var command = Wire.StoreRequest(Ct, "1.2.3");
        byte[] message = [.. Wire.Pdv(1, true, false, command[..5]), .. Wire.Pdv(1, true, true, command[5..]), .. Wire.Pdv(1, false, false, 1, 2, 3), .. Wire.Pdv(1, false, false, 4), .. Wire.Pdv(1, false, true)];

        foreach (var single in Wire.Pdu(Wire.Data, [.. message, .. message]))
        {
            await peer.SendAsync([single]);
        }

        Assert.Equal(0, (await peer.ReceiveMessageAsync())!.Status);
        Assert.Equal(0, (await peer.ReceiveMessageAsync())!.Status);
        Assert.Equal([[1, 2, 3, 4], [1, 2, 3, 4]], node.Stored.Select(stored => stored.Dataset));
    }

    [Fact]
    public async Task Pdu_longer_than_announced_is_still_taken()
    {
        await using var node = new TestListener(options => options with { MaxPduBytes = 16384 });
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);

        await peer.SendAsync([.. Wire.Message(1, Wire.StoreRequest(Ct, "1.2.3")), .. Wire.Pdu(Wire.Data, Wire.Pdv(1, false, true, Noise(2_000_000)))]);

        Assert.Equal(0, (await peer.ReceiveMessageAsync())!.Status);
        Assert.Equal(Noise(2_000_000), Assert.Single(node.Stored).Dataset);
    }

    [Fact]
    public async Task Response_keeps_to_a_tiny_maximum_pdu()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct, maxPdu: 9);

        Assert.Equal(0, await peer.StoreAsync(Ct, "1.2.3", Noise(10)));
        Assert.InRange(peer.LongestDataPdu, 7, 9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Wire.Abort)]
    [InlineData(Wire.ReleaseRequest)]
    public async Task Object_cut_off_is_discarded_and_earlier_ones_stay(byte ending)
    {
        await using var node = new TestListener();
        using (var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct))
        {
            await peer.StoreAsync(Ct, "1.1", Noise(100));
            await peer.SendAsync([.. Wire.Message(1, Wire.StoreRequest(Ct, "1.2")), .. Wire.Pdu(Wire.Data, Wire.Pdv(1, false, false, Noise(100)))]);
            if (ending != 0)
            {
                await peer.SendAsync(Wire.Pdu(ending, 0, 0, 0, 0));
                Assert.Null(await peer.ReceiveMessageAsync());
            }
        }

        Assert.NotNull(await node.EndingAsync());
        Assert.Equal("1.1", Assert.Single(node.Stored).Meta.SopInstanceUid);
    }

    [Fact]
    public async Task Object_over_the_limit_is_refused_and_the_next_is_taken()
    {
        await using var node = new TestListener(options => options with { MaxObjectBytes = 50_000 });
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);

        Assert.Equal(0xA700, await peer.StoreAsync(Ct, "1.1", Noise(50_002)));
        Assert.Equal(0, await peer.StoreAsync(Ct, "1.2", Noise(50_000)));
        Assert.Equal("1.2", Assert.Single(node.Stored).Meta.SopInstanceUid);
    }

    [Fact]
    public async Task Fragments_that_never_end_get_a_refusal_and_an_abort()
    {
        await using var node = new TestListener(options => options with { MaxObjectBytes = 50_000 });
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        var endless = Wire.Pdu(Wire.Data, Wire.Pdv(1, false, false, new byte[1 << 20]));

        await peer.SendAsync(Wire.Message(1, Wire.StoreRequest(Ct, "1.2.3")));
        for (var mebibytes = 0; mebibytes <= 256; mebibytes++)
        {
            await peer.SendAsync(endless);
        }

        Assert.Equal(0xA700, (await peer.ReceiveMessageAsync())!.Status);
        await peer.ExpectAsync(Wire.Abort);
        Assert.Empty(node.Stored);
    }

    [Fact]
    public async Task Early_refusal_and_failure_of_the_receiver_are_answered_and_the_association_goes_on()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);

        node.BeforeStore = () => DicomStatus.NotAuthorized;
        Assert.Equal(0x0124, await peer.StoreAsync(Ct, "1.1", Noise(100_000)));
        node.BeforeStore = () => throw new IOException("No space left on device");
        Assert.Equal(0xA700, await peer.StoreAsync(Ct, "1.2", Noise(100_000)));
        node.BeforeStore = () => null;
        Assert.Equal(0, await peer.StoreAsync(Ct, "1.3", Noise(100_000)));
    }

    [Fact]
    public async Task Unknown_operation_is_answered_as_such()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);

        await peer.SendAsync(Wire.Message(1, Wire.Command((0x100, 0x20), (0x110, 3), (0x800, 0)), Noise(10)));

        var response = (await peer.ReceiveMessageAsync())!;
        Assert.Equal((0x8020, 3, 0x0211), (response.Number(0x100), response.Number(0x120), response.Status));
    }

    [Fact]
    public async Task Many_associations_store_at_once()
    {
        await using var node = new TestListener();
        var associations = await Task.WhenAll(Enumerable.Range(0, 32).Select(_ => new DicomSender().ConnectAsync(node.Destination, [Context], default)));
        Assert.Equal(32, node.Listener.ActiveAssociations);

        await Task.WhenAll(associations.Select(async (association, i) =>
        {
            await association.StoreAsync(Meta with { SopInstanceUid = $"{300_000 + i}" }, new MemoryStream(Noise(300_000 + i)), default);
            await association.DisposeAsync();
        }));

        Assert.Equal(32, node.Stored.Count(stored => stored.Meta.SopInstanceUid == $"{stored.Dataset.Length}" && stored.Dataset.SequenceEqual(Noise(stored.Dataset.Length))));
        Assert.Equal(0, node.Listener.ActiveAssociations);
    }
}

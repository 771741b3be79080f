using System.Net;
using System.Net.Sockets;
using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Receiving;

public sealed class NegotiationTests
{
    private const string BigEndian = "1.2.840.10008.1.2.2";
    private const string JpegLossless = "1.2.840.10008.1.2.4.70";
    private const string JpegBaseline = "1.2.840.10008.1.2.4.50";
    private const string JpegXlLossless = "1.2.840.10008.1.2.4.110";
    private const string Private = "1.3.6.1.4.1.99999.2";

    [Fact]
    public async Task Padded_uids_and_dirty_reserved_bytes_are_accepted()
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.ConnectAsync(node.Port);
        var context = Wire.Propose(1, Ct + "\0", Wire.Explicit + "\0");
        context[1] = context[5] = context[6] = context[7] = 0xFF;
        var request = Wire.Associate(Wire.AssociateRequest, [context], calling: "CT1\0\0\0");
        request[1] = request[8] = request[9] = request[50] = 0xFF;

        await peer.SendAsync(request);

        Assert.Equal([Wire.Explicit], Assert.Single(Wire.Contexts(await peer.ExpectAsync(Wire.AssociateAccept))).Syntaxes);
        Assert.Equal(0, await peer.StoreAsync(Ct, "1.2.3", Noise(10)));
        Assert.Equal("CT1", Assert.Single(node.Stored).Peer.CallingAeTitle);
    }

    [Theory]
    [InlineData(Ct, new[] { JpegLossless, Wire.Explicit }, 0, JpegLossless)]
    [InlineData(Ct, new[] { Wire.Implicit, Wire.Explicit }, 0, Wire.Implicit)]
    [InlineData(Ct, new[] { BigEndian, Wire.Implicit }, 0, Wire.Implicit)]
    [InlineData(Ct, new[] { BigEndian }, 0, BigEndian)]
    [InlineData(Ct, new[] { Private, Wire.Explicit }, 0, Wire.Explicit)]
    [InlineData(Ct, new[] { JpegXlLossless, JpegBaseline, JpegLossless, Wire.Explicit }, 0, JpegLossless)]
    [InlineData(Ct, new[] { JpegBaseline, BigEndian }, 0, BigEndian)]
    [InlineData(Ct, new[] { JpegXlLossless, JpegBaseline }, 0, JpegXlLossless)]
    [InlineData(Ct, new string[0], 4, Wire.Implicit)]
    [InlineData("1.2.840.10008.5.1.4.34.7", new[] { Wire.Explicit }, 0, Wire.Explicit)]
    [InlineData("1.2.840.10008.5.1.1.29", new[] { Wire.Explicit }, 0, Wire.Explicit)]
    [InlineData("1.2.840.10008.5.1.4.1.2.2.1", new[] { Wire.Implicit }, 3, Wire.Implicit)]
    [InlineData("1.2.840.10008.5.1.4.31", new[] { Wire.Implicit }, 3, Wire.Implicit)]
    [InlineData("1.2.840.10008.3.1.2.3.3", new[] { Wire.Implicit }, 3, Wire.Implicit)]
    [InlineData(DicomUID.StorageCommitmentPushModel, new[] { JpegLossless, Wire.Explicit }, 0, Wire.Explicit)]
    public async Task Storage_is_taken_in_the_senders_first_readable_lossless_syntax_and_other_services_are_declined(string sopClass, string[] proposed, byte result, string chosen)
    {
        await using var node = new TestListener();
        using var peer = await ScriptedPeer.ConnectAsync(node.Port);

        await peer.SendAsync(Wire.Associate(Wire.AssociateRequest, [Wire.Propose(5, sopClass, proposed)]));

        var answer = Assert.Single(Wire.Contexts(await peer.ExpectAsync(Wire.AssociateAccept)));
        Assert.Equal((5, result, chosen), (answer.Id, answer.Result, answer.Syntaxes[0]));
    }

    [Theory]
    [InlineData("MARNODE", "ct-2", null)]
    [InlineData("MARNODE", "MR-2", "calling AE title is not recognized")]
    [InlineData("OTHER", "CT-2", "called AE title is not recognized")]
    public async Task Titles_are_checked(string called, string calling, string? objection)
    {
        await using var node = new TestListener(options => options with { AcceptsCalledAeTitle = title => title == "MARNODE", AllowedCallingAeTitles = ["PACS", "CT-*"] });

        var failure = await Record.ExceptionAsync(async () =>
            await (await new DicomSender().ConnectAsync(node.Destination with { AeTitle = called, CallingAeTitle = calling }, [Context], default)).DisposeAsync());

        Assert.Equal(objection is null ? null : $"The peer rejected the association: the {objection}.", failure?.Message);
        Assert.Equal(objection is null ? null : $"Rejected the association: the {objection}.", await node.EndingAsync());
    }

    [Theory]
    [InlineData("127.0.0.0/8", true)]
    [InlineData("127.0.0.2/32", false)]
    public async Task Addresses_are_checked(string network, bool allowed)
    {
        await using var node = new TestListener(options => options with { AllowedAddresses = [IPNetwork.Parse(network)] });

        var failure = await Record.ExceptionAsync(async () => await (await new DicomSender().ConnectAsync(node.Destination, [Context], default)).DisposeAsync());

        Assert.Equal(allowed ? null : typeof(DicomNetworkException), failure?.GetType());
        Assert.Equal(allowed ? null : "Refused the connection: the address is not allowed.", await node.EndingAsync());
    }

    [Fact]
    public async Task Association_over_the_limit_is_told_to_come_back_and_a_release_makes_room()
    {
        await using var node = new TestListener(options => options with { MaxAssociations = 1 });
        using var first = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        using var second = await ScriptedPeer.ConnectAsync(node.Port);

        await second.SendAsync(Wire.Associate(Wire.AssociateRequest, [Wire.Propose(1, Ct, Wire.Implicit)]));

        Assert.Equal([0, 2, 3, 2], await second.ExpectAsync(Wire.AssociateReject));
        await first.ReleaseAsync();
        using var third = await ScriptedPeer.AssociateAsync(node.Port, Ct);
    }

    [Fact]
    public async Task Second_listener_on_a_port_fails()
    {
        await using var node = new TestListener();

        var failure = Assert.Throws<SocketException>(() => new TestListener(options => options with { EndPoint = new IPEndPoint(IPAddress.Loopback, node.Port) }));

        Assert.Equal(SocketError.AddressAlreadyInUse, failure.SocketErrorCode);
    }
}

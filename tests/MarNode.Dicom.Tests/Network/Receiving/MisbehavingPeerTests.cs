using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.Receiving;

public sealed class MisbehavingPeerTests
{
    private static readonly TimeSpan Brief = TimeSpan.FromMilliseconds(200);

    public static TheoryData<byte[], string> BadOpenings => new()
    {
        { Wire.Text("GET / HTTP/1.1\r\n\r\n"), "does not speak DICOM" },
        { [0x16, 3, 1, 2, 0, 1, 0], "speaks TLS" },
        { [1, 0, 0x40, 0, 0, 0], "a PDU of 1073741824 bytes passes the limit" },
        { Wire.Pdu(Wire.AssociateRequest, 0, 1), "too short" },
        { Wire.Associate(Wire.AssociateRequest, [[0x20, 0, 0xFF, 0xFF]]), "does not fit" },
        { Wire.Associate(Wire.AssociateRequest, [Wire.Propose(1, Ct, Wire.Implicit), Wire.Propose(1, Ct, Wire.Explicit)]), "same ID" },
        { Wire.Message(1, Wire.EchoRequest()), "out of turn" },
    };

    public static TheoryData<byte[], string> BadMessages => new()
    {
        { [4, 0, 0xFF, 0xFF, 0xFF, 0xFF], "passes the limit" },
        { Wire.Pdu(Wire.Data, 0, 0, 1, 0, 1, 3), "does not fit" },
        { Wire.Message(3, Wire.EchoRequest()), "context 3 was not accepted" },
        { Wire.Pdu(Wire.Data, Wire.Pdv(1, false, true, 1, 2)), "out of order" },
        { Wire.Message(1, Noise(40)), "command cannot be read" },
        { Wire.Pdu(Wire.Data, Wire.Pdv(1, true, false, new byte[70_000])), "command passes the limit" },
        { Wire.Pdu(Wire.Data, [.. Enumerable.Repeat(Wire.Pdv(1, true, false), 2000).SelectMany(pdv => pdv)]), "only empty fragments" },
        { Wire.Associate(Wire.AssociateRequest, []), "out of turn" },
    };

    [Theory]
    [MemberData(nameof(BadOpenings))]
    public Task Bad_opening_is_aborted(byte[] bytes, string reason) => AssertAbortsAsync(port => ScriptedPeer.ConnectAsync(port), bytes, reason);

    [Theory]
    [MemberData(nameof(BadMessages))]
    public Task Bad_message_is_aborted(byte[] bytes, string reason) => AssertAbortsAsync(port => ScriptedPeer.AssociateAsync(port, Ct), bytes, reason);

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    public async Task Peer_that_never_finishes_its_request_times_out(int bytesSent)
    {
        await using var node = new TestListener(options => options with { Timeouts = new DicomTimeouts { Association = Brief } });
        using var peer = await ScriptedPeer.ConnectAsync(node.Port);

        await peer.SendAsync(Wire.Associate(Wire.AssociateRequest, [])[..bytesSent]);

        await peer.ExpectAsync(0);
        Assert.Equal("Timed out after 0.2 s while waiting for an association request.", await node.EndingAsync());
    }

    [Fact]
    public async Task Idle_association_times_out()
    {
        await using var node = new TestListener(options => options with { Timeouts = new DicomTimeouts { Idle = Brief } });
        using var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct);

        await peer.ExpectAsync(Wire.Abort);

        Assert.Equal("Timed out after 0.2 s while waiting for a request.", await node.EndingAsync());
        Assert.Equal(0, node.Listener.ActiveAssociations);
    }

    [Fact]
    public async Task Peer_that_freezes_in_an_object_times_out()
    {
        await using var node = new TestListener(options => options with { Timeouts = new DicomTimeouts { Response = Brief } });
        using (var peer = await ScriptedPeer.AssociateAsync(node.Port, Ct))
        {
            await peer.SendAsync(Wire.Message(1, Wire.StoreRequest(Ct, "1.2.3"), Noise(40_000))[..^10]);
            await peer.ExpectAsync(Wire.Abort);
        }

        Assert.StartsWith("Timed out after 0.2 s", await node.EndingAsync());
        Assert.Empty(node.Stored);
    }

    [Fact]
    public async Task Crowd_of_silent_connections_locks_nobody_out()
    {
        await using var node = new TestListener(options => options with { MaxAssociations = 1, Timeouts = new DicomTimeouts { Association = TimeSpan.FromHours(1) } });
        var silent = new List<ScriptedPeer>();
        while (silent.Count <= Admission.MaxWaiting)
        {
            silent.Add(await ScriptedPeer.ConnectAsync(node.Port));
        }

        Assert.Equal("Too many connections were waiting to negotiate.", await node.EndingAsync());
        using var scanner = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        Assert.Equal(0, await scanner.StoreAsync(Ct, "1.2.3", Noise(10)));
        silent.ForEach(peer => peer.Dispose());
    }

    private static async Task AssertAbortsAsync(Func<int, Task<ScriptedPeer>> connect, byte[] bytes, string reason)
    {
        await using var node = new TestListener();
        using var bystander = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        using (var peer = await connect(node.Port))
        {
            await peer.SendAsync(bytes);
            await peer.ExpectAsync(Wire.Abort);
        }

        Assert.Contains(reason, await node.EndingAsync());
        Assert.Equal(0, await bystander.StoreAsync(Ct, "1.2.3", Noise(10)));
    }
}

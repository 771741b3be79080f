using System.Text.Json;
using CsCheck;
using MarNode.Dicom.Network;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Network.UpperLayer;

public sealed class PduProperties
{
    private static readonly Gen<string> Uids = Gen.String[Gen.Char["0123456789."], 1, 64];
    private static readonly Gen<string> Titles = Gen.String[Gen.Char.AlphaNumeric, 0, 16];

    private static readonly Gen<Pdu> Pdus = Gen.OneOf(
        Gen.Select(Titles, Titles, Gen.Select(Uids, Uids.Array[0, 3]).Array[0, 6], Gen.UInt, Gen.Select(Uids, Gen.Bool, Gen.Bool).Array[0, 2], Pdu (called, calling, contexts, length, roles) =>
            new AssociatePdu(PduType.AssociateRequest, called, calling, [.. contexts.Select((context, i) => new PresentationContext((byte)(2 * i + 1), context.Item1, context.Item2))])
            {
                MaxPduLength = length,
                Roles = [.. roles.Select(role => new RoleSelection(role.Item1, role.Item2, role.Item3))],
            }),
        Gen.Select(Titles, Uids, Pdu (title, syntax) => new AssociatePdu(PduType.AssociateAccept, title, title, [new(1, "", [syntax]), new(3, "", [], ContextResult.NoReason)])),
        Gen.Select(Gen.Byte, Gen.Byte, Gen.Byte, Pdu (result, source, reason) => new RejectPdu(result, source, reason)),
        Gen.Select(Gen.Byte, Gen.Byte, Pdu (source, reason) => new AbortPdu(source, reason)),
        Gen.Bool.Select(Pdu (isRequest) => new ReleasePdu(isRequest ? PduType.ReleaseRequest : PduType.ReleaseResponse)),
        Gen.Select(Gen.Byte, Gen.Bool, Gen.Bool, Gen.Byte.Array[0, 50], Pdu (id, isCommand, isLast, bytes) => new DataPdu([new Fragment(id, isCommand, isLast, bytes)])));

    [Fact]
    public void Any_pdu_survives_encoding()
    {
        foreach (var seed in Fuzz.Seeds(500))
        {
            Pdus.Sample(pdu => Assert.Equal(JsonSerializer.Serialize<object>(pdu), JsonSerializer.Serialize<object>(Decode(Encode(pdu)))), seed: seed, iter: 1, threads: 1);
        }
    }

    [Fact]
    public void Mutated_pdu_is_answered_or_refused_clearly()
    {
        foreach (var seed in Fuzz.Seeds(5000))
        {
            Gen.Select(Pdus, Gen.Int.Uniform.Array[1, 4]).Sample((pdu, changes) => Fuzz.MustEndCleanly(() =>
            {
                if (PduParser.Parse(pdu.Type, Fuzz.Mutate(Encode(pdu)[Pdu.HeaderSize..], changes)) is AssociatePdu request)
                {
                    PduEncoder.Encode(Negotiation.Accept(request, new() { EndPoint = new(System.Net.IPAddress.Loopback, 0) }).Answer);
                }
            }), seed: seed, iter: 1, threads: 1);
        }
    }

    [Fact]
    public async Task Mutated_conversation_ends_by_itself_and_the_listener_goes_on()
    {
        await using var node = new TestListener();
        var commitment = DatasetEncoder.ToBytes(Image(size: 2).Set(DicomTag.TransactionUID, "1.9"), DicomTransferSyntax.ImplicitVRLittleEndian);
        var opening = Wire.Associate(Wire.AssociateRequest, [Wire.Propose(1, Ct, Wire.Implicit), Wire.Propose(3, DicomUID.StorageCommitmentPushModel, Wire.Implicit)]);
        byte[] requests =
        [
            .. Wire.Message(1, Wire.StoreRequest(Ct, "1.2.3"), Noise(20)), .. Wire.Message(1, Wire.EchoRequest()),
            .. Wire.Message(3, Wire.Command((0x100, 0x130), (0x110, 1), (0x800, 0), (0x1008, 1)), commitment), .. Wire.Pdu(Wire.ReleaseRequest, 0, 0, 0, 0),
        ];
        foreach (var seed in Fuzz.Seeds(100))
        {
            await Gen.Int.Uniform.Array[1, 3].SampleAsync(async changes =>
            {
                using var peer = await ScriptedPeer.ConnectAsync(node.Port);
                await peer.SendAsync([.. opening, .. Fuzz.Mutate(requests, changes)]);
                peer.StopSending();
                Assert.Matches("^(released|The peer )", await node.EndingAsync() ?? "released");
            }, seed: seed, iter: 1, threads: 1);
        }

        using var scanner = await ScriptedPeer.AssociateAsync(node.Port, Ct);
        Assert.Equal(0, await scanner.StoreAsync(Ct, "1.2.3", Noise(10)));
        Assert.Equal(1, node.Listener.ActiveAssociations);
    }

    private static byte[] Encode(Pdu pdu)
    {
        var bytes = new byte[100];
        return pdu is DataPdu data ? bytes[..PduEncoder.EncodeData(data.Fragments[0], bytes)] : PduEncoder.Encode(pdu);
    }

    private static Pdu Decode(byte[] bytes) => PduParser.Parse((PduType)bytes[0], bytes.AsMemory(Pdu.HeaderSize..PduParser.Measure(bytes, 1 << 20)));
}

using System.Buffers.Binary;
using System.Text;

namespace MarNode.TestSupport;

/// <summary>Builds PDUs and commands by hand, with none of the product's encoders, so that they can be as wrong as a test wants.</summary>
public static class Wire
{
    public const string Implicit = "1.2.840.10008.1.2";
    public const string Explicit = "1.2.840.10008.1.2.1";

    public const byte AssociateRequest = 1, AssociateAccept = 2, AssociateReject = 3, Data = 4, ReleaseRequest = 5, ReleaseResponse = 6, Abort = 7;

    public static byte[] Pdu(byte type, params byte[] body) => [type, 0, .. Big32(body.Length), .. body];

    public static byte[] Item(byte type, params byte[] value) => [type, 0, .. Big32(value.Length)[2..], .. value];

    /// <summary>An A-ASSOCIATE-RQ or -AC around presentation context items.</summary>
    public static byte[] Associate(byte type, IEnumerable<byte[]> contexts, int maxPdu = 16384, string called = "MARNODE", string calling = "SCANNER") => Pdu(type,
    [
        0, 1, 0, 0, .. Text(called.PadRight(16)), .. Text(calling.PadRight(16)), .. new byte[32],
        .. Item(0x10, Text("1.2.840.10008.3.1.1.1")), .. contexts.SelectMany(context => context),
        .. Item(0x50, [.. Item(0x51, Big32(maxPdu)), .. Item(0x52, Text("1.2.3"))]),
    ]);

    public static byte[] Propose(byte id, string sopClass, params string[] syntaxes) =>
        Item(0x20, [id, 0, 0, 0, .. Item(0x30, Text(sopClass)), .. syntaxes.SelectMany(syntax => Item(0x40, Text(syntax)))]);

    /// <summary>Accepts a context, or with a null syntax refuses it without naming any.</summary>
    public static byte[] Answer(byte id, string? syntax) => Item(0x21, syntax is null ? [id, 0, 4, 0] : [id, 0, 0, 0, .. Item(0x40, Text(syntax))]);

    public static byte[] Pdv(byte context, bool isCommand, bool isLast, params byte[] bytes) =>
        [.. Big32(bytes.Length + 2), context, (byte)((isCommand ? 1 : 0) | (isLast ? 2 : 0)), .. bytes];

    /// <summary>The PDUs of a command and its data set.</summary>
    public static byte[] Message(byte context, byte[] command, byte[]? dataset = null)
    {
        var chunks = (dataset ?? []).Chunk(16000).ToList();
        return [.. Pdu(Data, Pdv(context, true, true, command)), .. chunks.SelectMany((chunk, i) => Pdu(Data, Pdv(context, false, i == chunks.Count - 1, chunk)))];
    }

    /// <summary>A command set from the elements of group 0000, each a string or a 16-bit number.</summary>
    public static byte[] Command(params (int Element, object Value)[] fields)
    {
        byte[] body = [.. fields.SelectMany(field => Element(0, field.Element, field.Value is string text ? Text(text.Length % 2 == 0 ? text : text + "\0") : Little32((int)field.Value)[..2]))];
        return [.. Element(0, 0, Little32(body.Length)), .. body];
    }

    public static byte[] StoreRequest(string sopClass, string sopInstance) => Command((0x2, sopClass), (0x100, 1), (0x110, 7), (0x700, 0), (0x800, 0), (0x1000, sopInstance));

    public static byte[] EchoRequest() => Command((0x2, "1.2.840.10008.1.1"), (0x100, 0x30), (0x110, 7), (0x800, 0x101));

    /// <summary>An implicit VR little endian element, whose length may be a lie.</summary>
    public static byte[] Element(int group, int element, byte[] value, int? length = null) => [.. Little32(group | element << 16), .. Little32(length ?? value.Length), .. value];

    public static byte[] Text(string text) => Encoding.Latin1.GetBytes(text);

    public static byte[] Little32(int number) => BitConverter.GetBytes(number);

    public static byte[] Big32(int number) => Little32(BinaryPrimitives.ReverseEndianness(number));

    /// <summary>The items that fill <paramref name="bytes"/>.</summary>
    public static IEnumerable<(byte Type, byte[] Value)> Items(byte[] bytes)
    {
        for (var at = 0; at < bytes.Length; at += 4 + (bytes[at + 2] << 8 | bytes[at + 3]))
        {
            yield return (bytes[at], bytes[(at + 4)..][..(bytes[at + 2] << 8 | bytes[at + 3])]);
        }
    }

    /// <summary>The presentation contexts in the body of an A-ASSOCIATE-RQ or -AC.</summary>
    public static List<(byte Id, byte Result, string SopClass, string[] Syntaxes)> Contexts(byte[] associate) =>
    [
        .. from item in Items(associate[68..])
           where item.Type is 0x20 or 0x21
           let uids = Items(item.Value[4..]).ToLookup(inner => inner.Type, inner => Encoding.Latin1.GetString(inner.Value))
           select (item.Value[0], item.Value[2], uids[0x30].FirstOrDefault(""), uids[0x40].ToArray()),
    ];
}

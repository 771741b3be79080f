using System.Buffers.Binary;
using System.Text;

namespace MarNode.Dicom.Network;

/// <summary>Turns PDUs into bytes.</summary>
internal static class PduEncoder
{
    /// <summary>What a fragment in a PDU of its own takes besides its bytes.</summary>
    public const int DataOverhead = Pdu.HeaderSize + Fragment.HeaderSize;

    public static byte[] Encode(Pdu pdu)
    {
        byte[] body = pdu switch
        {
            AssociatePdu associate => Associate(associate),
            RejectPdu reject => [0, reject.Result, reject.Source, reject.Reason],
            AbortPdu abort => [0, 0, abort.Source, abort.Reason],
            ReleasePdu => [0, 0, 0, 0],
            _ => throw new ArgumentException("Data is encoded in place.", nameof(pdu)),
        };
        return [(byte)pdu.Type, 0, .. UInt32((uint)body.Length), .. body];
    }

    /// <summary>Writes a P-DATA-TF that holds one fragment, and returns its size.</summary>
    public static int EncodeData(Fragment fragment, Span<byte> destination)
    {
        (destination[0], destination[1]) = ((byte)PduType.Data, 0);
        BinaryPrimitives.WriteInt32BigEndian(destination[2..], fragment.Bytes.Length + Fragment.HeaderSize);
        BinaryPrimitives.WriteInt32BigEndian(destination[6..], fragment.Bytes.Length + 2);
        (destination[10], destination[11]) = (fragment.ContextId, (byte)((fragment.IsCommand ? 1 : 0) | (fragment.IsLast ? 2 : 0)));
        fragment.Bytes.Span.CopyTo(destination[DataOverhead..]);
        return DataOverhead + fragment.Bytes.Length;
    }

    private static byte[] Associate(AssociatePdu pdu) =>
    [
        .. UInt16(pdu.ProtocolVersion), 0, 0, .. Title(pdu.CalledAeTitle), .. Title(pdu.CallingAeTitle), .. new byte[32],
        .. Item(ItemType.ApplicationContext, Text(pdu.ApplicationContext)),
        .. pdu.Contexts.SelectMany(context => Context(context, pdu.Type == PduType.AssociateRequest)),
        .. Item(ItemType.UserInformation,
        [
            .. Item(ItemType.MaximumLength, UInt32(pdu.MaxPduLength)),
            .. Item(ItemType.ImplementationClassUid, Text(DicomImplementation.ClassUid)),
            .. pdu.Roles.SelectMany(Role),
            .. Item(ItemType.ImplementationVersionName, Text(DicomImplementation.VersionName)),
        ]),
    ];

    private static byte[] Context(PresentationContext context, bool proposed) => Item(proposed ? ItemType.ProposedContext : ItemType.AnsweredContext,
    [
        context.Id, 0, (byte)context.Result, 0,
        .. proposed ? Item(ItemType.AbstractSyntax, Text(context.AbstractSyntax)) : [],
        .. context.TransferSyntaxes.SelectMany(uid => Item(ItemType.TransferSyntax, Text(uid))),
    ]);

    private static byte[] Role(RoleSelection role) =>
        Item(
            ItemType.RoleSelection,
            [.. UInt16(role.SopClassUid.Length), .. Text(role.SopClassUid), (byte)(role.AsUser ? 1 : 0), (byte)(role.AsProvider ? 1 : 0)]);

    private static byte[] Item(ItemType type, byte[] value) => [(byte)type, 0, .. UInt16(checked((ushort)value.Length)), .. value];

    private static byte[] Title(string title) => Text(title.PadRight(16)[..16]);

    private static byte[] Text(string text) => Encoding.Latin1.GetBytes(text);

    private static byte[] UInt16(int number) => [(byte)(number >> 8), (byte)number];

    private static byte[] UInt32(uint number) => [.. UInt16((int)(number >> 16)), .. UInt16((int)number)];
}

using System.Buffers.Binary;

namespace MarNode.Dicom.Network;

/// <summary>
/// Turns bytes into PDUs. Reserved bytes and unknown items are ignored; anything else amiss throws
/// <see cref="DicomFormatException"/>.
/// </summary>
internal static class PduParser
{
    private const int AssociateFixedSize = 68;

    /// <summary>
    /// The size of the whole PDU that <paramref name="header"/> begins, checked before anything is allocated for it.
    /// </summary>
    public static int Measure(ReadOnlySpan<byte> header, int maxLength)
    {
        if ((PduType)header[0] is < PduType.AssociateRequest or > PduType.Abort)
        {
            throw new DicomFormatException(
                header is [0x15 or 0x16, 3, ..] ? "it speaks TLS, and this end does not" : "it does not speak DICOM");
        }

        var length = BinaryPrimitives.ReadUInt32BigEndian(header[2..]);
        return length <= maxLength
            ? Pdu.HeaderSize + (int)length
            : throw new DicomFormatException($"a PDU of {length} bytes passes the limit of {maxLength}");
    }

    public static Pdu Parse(PduType type, ReadOnlyMemory<byte> body) => (type, body.Length) switch
    {
        (PduType.AssociateRequest or PduType.AssociateAccept, >= AssociateFixedSize) => ParseAssociate(type, body),
        (PduType.AssociateReject, >= 4) => new RejectPdu(body.Span[1], body.Span[2], body.Span[3]),
        (PduType.Data, > 0) => ParseData(body),
        (PduType.ReleaseRequest or PduType.ReleaseResponse, _) => new ReleasePdu(type),
        (PduType.Abort, >= 4) => new AbortPdu(body.Span[2], body.Span[3]),
        _ => throw new DicomFormatException($"a PDU of type {(int)type} is too short"),
    };

    private static DataPdu ParseData(ReadOnlyMemory<byte> body)
    {
        var fragments = new List<Fragment>(1);
        while (!body.IsEmpty)
        {
            var size = body.Length >= Fragment.HeaderSize ? 4L + BinaryPrimitives.ReadUInt32BigEndian(body.Span) : 0;
            if (size < Fragment.HeaderSize || size > body.Length)
            {
                throw new DicomFormatException("a presentation data value does not fit its PDU");
            }

            var control = body.Span[5];
            fragments.Add(new Fragment(body.Span[4], (control & 1) != 0, (control & 2) != 0, body[Fragment.HeaderSize..(int)size]));
            body = body[(int)size..];
        }

        return new DataPdu(fragments);
    }

    private static AssociatePdu ParseAssociate(PduType type, ReadOnlyMemory<byte> body)
    {
        var items = Items(body[AssociateFixedSize..]);
        var user = Items(items[ItemType.UserInformation].FirstOrDefault());
        var contexts = items[type == PduType.AssociateRequest ? ItemType.ProposedContext : ItemType.AnsweredContext].Select(item => ParseContext(type, item)).ToList();
        if (contexts.DistinctBy(context => context.Id).Count() < contexts.Count)
        {
            throw new DicomFormatException("two presentation contexts have the same ID");
        }

        return new AssociatePdu(type, WireText.Decode(body.Span[4..20]), WireText.Decode(body.Span[20..36]), contexts)
        {
            ProtocolVersion = BinaryPrimitives.ReadUInt16BigEndian(body.Span),
            ApplicationContext = WireText.Decode(items[ItemType.ApplicationContext].FirstOrDefault().Span),
            MaxPduLength = user[ItemType.MaximumLength].FirstOrDefault() is { Length: 4 } length
                ? BinaryPrimitives.ReadUInt32BigEndian(length.Span)
                : 0,
            Roles = [.. user[ItemType.RoleSelection].Select(ParseRole)],
        };
    }

    private static PresentationContext ParseContext(PduType type, ReadOnlyMemory<byte> item)
    {
        if (item.Length < 4)
        {
            throw new DicomFormatException("a presentation context is too short");
        }

        // What follows a refusal is not significant (PS3.8 table 9-18), and peers put anything there.
        var result = type == PduType.AssociateAccept ? (ContextResult)item.Span[2] : ContextResult.Accepted;
        var syntaxes = Items(result == ContextResult.Accepted ? item[4..] : default);
        return new PresentationContext(
            item.Span[0],
            WireText.Decode(syntaxes[ItemType.AbstractSyntax].FirstOrDefault().Span),
            [.. syntaxes[ItemType.TransferSyntax].Select(uid => WireText.Decode(uid.Span)).Where(uid => uid != "")],
            result);
    }

    private static RoleSelection ParseRole(ReadOnlyMemory<byte> item) => item.Span is [_, _, .. var uid, var user, var provider]
        ? new RoleSelection(WireText.Decode(uid), user != 0, provider != 0)
        : throw new DicomFormatException("a role selection is too short");

    private static ILookup<ItemType, ReadOnlyMemory<byte>> Items(ReadOnlyMemory<byte> bytes)
    {
        var items = new List<(ItemType Type, ReadOnlyMemory<byte> Value)>();
        while (!bytes.IsEmpty)
        {
            var size = bytes.Length >= 4 ? 4 + BinaryPrimitives.ReadUInt16BigEndian(bytes.Span[2..]) : int.MaxValue;
            if (size > bytes.Length)
            {
                throw new DicomFormatException("an item does not fit its PDU");
            }

            items.Add(((ItemType)bytes.Span[0], bytes[4..size]));
            bytes = bytes[size..];
        }

        return items.ToLookup(item => item.Type, item => item.Value);
    }
}

using System.Buffers.Binary;

namespace MarNode.Dicom;

/// <summary>The tag, VR and length in front of a value (PS3.5 7.1). The VR is null where it is implicit.</summary>
internal readonly record struct ElementHeader(DicomTag Tag, DicomVR? VR, uint Length, int Size)
{
    public const uint UndefinedLength = uint.MaxValue;
    public const int MaxSize = 12;

    public bool HasUndefinedLength => Length == UndefinedLength;

    public static ElementHeader Parse(ReadOnlySpan<byte> bytes, DicomTransferSyntax syntax)
    {
        if (bytes.Length < 8)
        {
            throw DatasetInput.CutShort();
        }

        var big = syntax.IsBigEndian;
        var tag = new DicomTag(UInt16(bytes, big), UInt16(bytes[2..], big));

        // Some writers fall back to implicit VR inside sequences, so letters are checked at every element.
        var hasLetters = char.IsAsciiLetterUpper((char)bytes[4]) && char.IsAsciiLetterUpper((char)bytes[5]);
        if (!syntax.IsExplicitVR || tag.Group == DicomTag.Item.Group || !hasLetters)
        {
            return new ElementHeader(tag, null, UInt32(bytes[4..], big), 8);
        }

        var vr = VRAt(bytes);
        if (vr.HasShortLength())
        {
            return new ElementHeader(tag, vr, UInt16(bytes[6..], big), 8);
        }

        return bytes.Length < MaxSize
            ? throw DatasetInput.CutShort()
            : new ElementHeader(tag, vr.IsKnown() ? vr : DicomVR.UN, UInt32(bytes[8..], big), MaxSize);
    }

    public static bool LooksExplicit(ReadOnlySpan<byte> bytes) => bytes.Length >= 8 && VRAt(bytes).IsKnown();

    public static byte[] Encode(DicomTag tag, DicomVR? vr, uint length, DicomTransferSyntax syntax)
    {
        var explicitVR = syntax.IsExplicitVR ? vr : null;
        var isShort = explicitVR?.HasShortLength() == true;
        var bytes = new byte[explicitVR is null || isShort ? 8 : MaxSize];
        Write(bytes.AsSpan(0, 2), tag.Group, syntax.IsBigEndian);
        Write(bytes.AsSpan(2, 2), tag.Element, syntax.IsBigEndian);
        Write(bytes.AsSpan(4, 2), (uint)(explicitVR ?? 0), bigEndian: true);
        Write(bytes.AsSpan(isShort ? ^2.. : ^4..), length, syntax.IsBigEndian);
        return bytes;
    }

    private static DicomVR VRAt(ReadOnlySpan<byte> bytes) => (DicomVR)UInt16(bytes[4..], bigEndian: true);

    private static ushort UInt16(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    private static uint UInt32(ReadOnlySpan<byte> bytes, bool bigEndian) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    private static void Write(Span<byte> field, uint number, bool bigEndian)
    {
        for (var i = 0; i < field.Length; i++)
        {
            field[bigEndian ? ^(i + 1) : i] = (byte)(number >> 8 * i);
        }
    }
}

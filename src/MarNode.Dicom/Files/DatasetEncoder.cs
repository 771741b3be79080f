using System.Buffers;
using System.IO.Compression;

namespace MarNode.Dicom;

/// <summary>Encodes a data set piece by piece, so that it can be streamed. A piece is valid until the next is asked for.</summary>
internal static class DatasetEncoder
{
    private const int PieceLength = 64 << 10;

    public static IEnumerable<ReadOnlyMemory<byte>> Encode(DicomDataset dataset, DicomTransferSyntax syntax)
    {
        if (dataset[DicomTag.PixelData] is DicomFragmentSequence && !syntax.IsEncapsulated)
        {
            throw new DicomFormatException($"Compressed pixel data cannot be written as {syntax}.");
        }

        return syntax.IsDeflated ? Deflate(Elements(dataset, syntax)) : Elements(dataset, syntax);
    }

    public static byte[] ToBytes(DicomDataset dataset, DicomTransferSyntax syntax)
    {
        var bytes = new ArrayBufferWriter<byte>();
        foreach (var piece in Encode(dataset, syntax))
        {
            bytes.Write(piece.Span);
        }

        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>Encodes a command set or file meta information: plain values, behind their group length.</summary>
    public static byte[] ToGroup(ushort group, DicomDataset dataset, DicomTransferSyntax syntax)
    {
        var body = new ArrayBufferWriter<byte>();
        foreach (DicomValue value in dataset)
        {
            foreach (var piece in Value(value.Tag, value.VR, value.Buffer, syntax))
            {
                body.Write(piece.Span);
            }
        }

        var length = NumberValues.Encode([body.WrittenCount], DicomVR.UL);
        return [.. ElementHeader.Encode(new DicomTag(group, 0), DicomVR.UL, 4, syntax), .. length, .. body.WrittenSpan];
    }

    /// <summary>Group lengths are retired (PS3.5 7.2) and would be wrong after any change, so they are left out.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Elements(DicomDataset dataset, DicomTransferSyntax syntax) =>
        dataset.Where(element => element.Tag.Element != 0).SelectMany(element => element switch
        {
            DicomSequence sequence => Delimited(element.Tag, element.VR, DicomTag.SequenceDelimitation, syntax, sequence.Items.SelectMany(
                item => Delimited(DicomTag.Item, null, DicomTag.ItemDelimitation, syntax, Elements(item, syntax)))),
            DicomFragmentSequence pixels => Delimited(element.Tag, element.VR, DicomTag.SequenceDelimitation, syntax, pixels.Fragments.Prepend(pixels.OffsetTable).SelectMany(
                fragment => Value(DicomTag.Item, null, fragment, syntax))),
            _ => Value(element.Tag, element.VR, ((DicomValue)element).Buffer, syntax),
        });

    /// <summary>Undefined lengths keep a private sequence recognisable in implicit VR, and need no second pass.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Delimited(
        DicomTag tag, DicomVR? vr, DicomTag delimiter, DicomTransferSyntax syntax, IEnumerable<ReadOnlyMemory<byte>> content) =>
        content.Prepend(ElementHeader.Encode(tag, vr, ElementHeader.UndefinedLength, syntax)).Append(ElementHeader.Encode(delimiter, null, 0, syntax));

    private static IEnumerable<ReadOnlyMemory<byte>> Value(DicomTag tag, DicomVR? vr, DicomBuffer value, DicomTransferSyntax syntax)
    {
        var length = value.Length + value.Length % 2;
        if (length >= ElementHeader.UndefinedLength)
        {
            throw new DicomFormatException($"{tag} would hold {length} bytes, more than the 4 GiB that DICOM allows.");
        }

        // PS3.5 6.2.2: a value too long for a 16-bit length is written as UN.
        var written = length > ushort.MaxValue && vr?.HasShortLength() == true ? DicomVR.UN : vr;
        yield return ElementHeader.Encode(tag, written, (uint)length, syntax);

        var piece = new byte[Math.Min(value.Length, PieceLength)];
        for (long offset = 0; offset < value.Length; offset += piece.Length)
        {
            var part = piece.AsMemory(0, (int)Math.Min(piece.Length, value.Length - offset));
            value.Read(offset, part.Span);
            ByteOrder.Swap(part.Span, syntax.IsBigEndian ? written?.WordSize() ?? 1 : 1);
            yield return part;
        }

        if (length > value.Length)
        {
            yield return new[] { vr?.Padding() ?? 0 };
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Deflate(IEnumerable<ReadOnlyMemory<byte>> pieces)
    {
        using var deflated = new MemoryStream();
        long total = 0;
        using (var deflater = new DeflateStream(deflated, CompressionLevel.Optimal, leaveOpen: true))
        {
            foreach (var piece in pieces)
            {
                deflater.Write(piece.Span);
                yield return deflated.GetBuffer().AsMemory(0, (int)deflated.Length);
                total += deflated.Length;
                deflated.SetLength(0);
            }
        }

        // PS3.5 A.5: the deflated stream is padded to an even length.
        deflated.Write(new byte[(total + deflated.Length) % 2]);
        yield return deflated.ToArray();
    }
}

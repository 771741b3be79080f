using System.Buffers.Binary;

namespace MarNode.Imaging.Codecs;

/// <summary>Splits a JPEG or JPEG-LS stream into marker segments and entropy-coded segments.</summary>
internal sealed class JpegStream(byte[] bytes)
{
    private const int EndOfImage = 0xD9;

    private int position = 2;

    public byte NextSegment(out ReadOnlySpan<byte> segment)
    {
        var marker = NextMarker();
        while (marker is 0x01 or (>= 0xD0 and < EndOfImage))
        {
            marker = NextMarker();
        }

        var length = marker != EndOfImage && position + 2 <= bytes.Length ? BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(position)) : 0;
        if (length < 2 || length > bytes.Length - position)
        {
            throw BitReader.CutShort();
        }

        segment = bytes.AsSpan(position + 2, length - 2);
        position += length;
        return marker;
    }

    /// <summary>The coded data of the restart interval with this number, counted from 0 in each scan.</summary>
    public BitReader NextInterval(int number, bool isJpegLs)
    {
        if (number > 0 && NextMarker() != 0xD0 + (number - 1) % 8)
        {
            throw JpegDecoder.Corrupt("a restart marker is missing");
        }

        var start = position;
        while (position < bytes.Length && !(bytes[position] == 0xFF && position + 1 < bytes.Length && bytes[position + 1] >= (isJpegLs ? 0x80 : 1)))
        {
            position++;
        }

        return new BitReader(bytes, start, position, isJpegLs);
    }

    private byte NextMarker()
    {
        for (; position + 1 < bytes.Length; position++)
        {
            if (bytes[position] == 0xFF && bytes[position + 1] is not (0 or 0xFF))
            {
                position += 2;
                return bytes[position - 1];
            }
        }

        throw BitReader.CutShort();
    }
}

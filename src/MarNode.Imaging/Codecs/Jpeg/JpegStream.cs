using System.Buffers.Binary;

namespace MarNode.Imaging.Codecs;

/// <summary>Splits a JPEG or JPEG-LS stream into marker segments and entropy-coded segments.</summary>
internal sealed class JpegStream(byte[] bytes)
{
    private const int EndOfImage = 0xD9;

    private int _position = 2;

    public byte NextSegment(out ReadOnlySpan<byte> segment)
    {
        var marker = NextMarker();
        while (marker is 0x01 or (>= 0xD0 and < EndOfImage))
        {
            marker = NextMarker();
        }

        var length = marker != EndOfImage && _position + 2 <= bytes.Length ? BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(_position)) : 0;
        if (length < 2 || length > bytes.Length - _position)
        {
            throw BitReader.CutShort();
        }

        segment = bytes.AsSpan(_position + 2, length - 2);
        _position += length;
        return marker;
    }

    /// <summary>The coded data of the restart interval with this number, counted from 0 in each scan.</summary>
    public BitReader NextInterval(int number, bool isJpegLs)
    {
        if (number > 0 && NextMarker() != 0xD0 + (number - 1) % 8)
        {
            throw JpegDecoder.Corrupt("a restart marker is missing");
        }

        var start = _position;
        while (_position < bytes.Length && !(bytes[_position] == 0xFF && _position + 1 < bytes.Length && bytes[_position + 1] >= (isJpegLs ? 0x80 : 1)))
        {
            _position++;
        }

        return new BitReader(bytes, start, _position, isJpegLs);
    }

    private byte NextMarker()
    {
        for (; _position + 1 < bytes.Length; _position++)
        {
            if (bytes[_position] == 0xFF && bytes[_position + 1] is not (0 or 0xFF))
            {
                _position += 2;
                return bytes[_position - 1];
            }
        }

        throw BitReader.CutShort();
    }
}

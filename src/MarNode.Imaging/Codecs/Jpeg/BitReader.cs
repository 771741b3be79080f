using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Reads entropy-coded bits. After a byte FF, JPEG stuffs a zero byte (T.81 F.1.2.3) and JPEG-LS a zero bit (T.87 A.1).</summary>
internal sealed class BitReader(byte[] bytes, int position, int end, bool isJpegLs)
{
    private ulong _bits;
    private int _count;
    private bool _afterFF;

    public static DicomFormatException CutShort() => JpegDecoder.Corrupt("it ends before the image does");

    /// <summary>The next 32 bits, with zeros beyond the end.</summary>
    public uint Peek()
    {
        if (_count < 32)
        {
            Fill();
        }

        return (uint)(_bits >> 32);
    }

    /// <summary>Passes bits that were peeked at.</summary>
    public void Skip(int length)
    {
        _bits <<= length;
        if ((_count -= length) < 0)
        {
            throw CutShort();
        }
    }

    /// <summary>Reads 0 to 31 bits.</summary>
    public int Read(int length)
    {
        var value = (int)((ulong)Peek() >> 32 - length);
        Skip(length);
        return value;
    }

    private void Fill()
    {
        while (_count <= 56 && position < end)
        {
            var next = bytes[position++];
            _count += !_afterFF ? 8 : isJpegLs ? 7 : 0;
            _bits |= (ulong)next << 64 - _count;
            _afterFF = next == 0xFF;
        }
    }
}

using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>Reads entropy-coded bits. After a byte FF, JPEG stuffs a zero byte (T.81 F.1.2.3) and JPEG-LS a zero bit (T.87 A.1).</summary>
internal sealed class BitReader(byte[] bytes, int position, int end, bool isJpegLs)
{
    private ulong bits;
    private int count;
    private bool afterFF;

    public static DicomFormatException CutShort() => JpegDecoder.Corrupt("it ends before the image does");

    /// <summary>The next 32 bits, with zeros beyond the end.</summary>
    public uint Peek()
    {
        if (count < 32)
        {
            Fill();
        }

        return (uint)(bits >> 32);
    }

    /// <summary>Passes bits that were peeked at.</summary>
    public void Skip(int length)
    {
        bits <<= length;
        if ((count -= length) < 0)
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
        while (count <= 56 && position < end)
        {
            var next = bytes[position++];
            count += !afterFF ? 8 : isJpegLs ? 7 : 0;
            bits |= (ulong)next << 64 - count;
            afterFF = next == 0xFF;
        }
    }
}

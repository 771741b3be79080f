namespace MarNode.Imaging.Codecs;

/// <summary>A canonical Huffman code (T.81 annex C), decoded by comparing the next 16 bits with where each code length ends.</summary>
internal sealed class HuffmanTable
{
    private const int MaxLength = 16;

    private readonly byte[] _symbols;
    private readonly int[] _ends = new int[MaxLength + 1];
    private readonly int[] _offsets = new int[MaxLength + 1];

    /// <summary>The least length of a code that starts with each byte.</summary>
    private readonly byte[] _shortest = new byte[256];

    public HuffmanTable(byte[] counts, byte[] symbols)
    {
        _symbols = symbols;
        for (int length = 1, code = 0, first = 0; length <= MaxLength; length++, code <<= 1)
        {
            _offsets[length] = first - code;
            code = code + counts[length - 1];
            first = first + counts[length - 1];
            _ends[length] = code <= 1 << length ? code << MaxLength - length : throw JpegDecoder.Corrupt("a Huffman table has too many codes");
        }

        for (int start = 0, length = 1; start < _shortest.Length; start++)
        {
            while (length < MaxLength && start << 8 >= _ends[length])
            {
                length++;
            }

            _shortest[start] = (byte)length;
        }
    }

    /// <summary>RECEIVE and EXTEND of F.2.2.1.</summary>
    public static int ReadSigned(BitReader bits, int size) =>
        bits.Read(size) is var value && size > 0 && value < 1 << size - 1 ? value - (1 << size) + 1 : value;

    public int ReadSymbol(BitReader bits)
    {
        var next = (int)(bits.Peek() >> 16);
        for (int length = _shortest[next >> 8]; length <= MaxLength; length++)
        {
            if (next < _ends[length])
            {
                bits.Skip(length);
                return _symbols[_offsets[length] + (next >> MaxLength - length)];
            }
        }

        throw JpegDecoder.Corrupt("it holds a code that its Huffman table lacks");
    }

    /// <summary>A DC or lossless difference. Category 16 has one value and no further bits (table H.2).</summary>
    public int ReadDifference(BitReader bits) => ReadSymbol(bits) switch
    {
        < 16 and var size => ReadSigned(bits, size),
        16 => 32768,
        _ => throw JpegDecoder.Corrupt("a difference has more than 16 bits"),
    };
}

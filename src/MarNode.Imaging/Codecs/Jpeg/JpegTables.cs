namespace MarNode.Imaging.Codecs;

/// <summary>The tables and settings in force for the next scan (T.81 B.2.4).</summary>
internal sealed class JpegTables
{
    private const int CodeLengths = 16;
    private const int AcClass = 0x10;

    private readonly Dictionary<int, HuffmanTable> _huffman = [];
    private readonly Dictionary<int, int[]> _quantization = [];

    /// <summary>In minimum coded units; 0 for no restarts.</summary>
    public int RestartInterval { get; set; }

    public JpegLsPreset Preset { get; set; }

    public HuffmanTable Dc(int selectors) => _huffman.GetValueOrDefault(selectors >> 4) ?? throw Missing();

    public HuffmanTable Ac(int selectors) => _huffman.GetValueOrDefault(AcClass | selectors & 15) ?? throw Missing();

    /// <summary>In zig-zag order.</summary>
    public int[] Quantization(int id) => _quantization.GetValueOrDefault(id) ?? throw Missing();

    public void ReadHuffman(ReadOnlySpan<byte> segment)
    {
        while (!segment.IsEmpty)
        {
            var id = Take(ref segment, 1)[0];
            var counts = Take(ref segment, CodeLengths);
            _huffman[id] = new HuffmanTable(counts, Take(ref segment, counts.Sum(count => count)));
        }
    }

    public void ReadQuantization(ReadOnlySpan<byte> segment)
    {
        while (!segment.IsEmpty)
        {
            var id = Take(ref segment, 1)[0];
            var width = id > 15 ? 2 : 1;
            _quantization[id & 15] = [.. Take(ref segment, 64 * width).Chunk(width).Select(step => width == 1 ? step[0] : step[0] << 8 | step[1])];
        }
    }

    private static byte[] Take(ref ReadOnlySpan<byte> segment, int count)
    {
        var taken = count <= segment.Length ? segment[..count].ToArray() : throw JpegDecoder.Corrupt("a table is cut short");
        segment = segment[count..];
        return taken;
    }

    private static Dicom.DicomFormatException Missing() => JpegDecoder.Corrupt("a table is missing");
}

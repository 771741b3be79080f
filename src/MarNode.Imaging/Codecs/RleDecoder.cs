using System.Buffers.Binary;
using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>RLE Lossless (PS3.5 annex G): one run-length coded segment for each byte of each sample, the most significant first.</summary>
internal static class RleDecoder
{
    private const int HeaderSize = 64;

    /// <summary>Two bytes stand for at most 128.</summary>
    private const int MaxExpansion = 64;

    public static byte[] Decode(byte[] compressed, FrameShape shape)
    {
        var width = shape.BytesPerSample;
        var pixels = shape.Rows * shape.Columns;
        var segments = shape.SamplesPerPixel * width;
        if (compressed.Length < HeaderSize || HeaderWord(compressed, 0) != segments)
        {
            throw new DicomFormatException($"The RLE frame does not have the {segments} segments that the image needs.");
        }

        var frame = shape.Bytes / MaxExpansion <= compressed.Length ? new byte[shape.Bytes] : throw CutShort();
        for (var segment = 0; segment < segments; segment++)
        {
            var start = HeaderWord(compressed, segment + 1);
            var end = segment + 1 < segments ? HeaderWord(compressed, segment + 2) : compressed.Length;
            if (start < HeaderSize || end < start || end > compressed.Length)
            {
                throw new DicomFormatException("An RLE segment lies outside its frame.");
            }

            var first = segment / width * (shape.IsPlanar ? pixels * width : width) + width - 1 - segment % width;
            Unpack(compressed.AsSpan(start..end), frame.AsSpan(first), shape.IsPlanar ? width : segments, pixels);
        }

        return frame;
    }

    private static int HeaderWord(byte[] compressed, int index) => BinaryPrimitives.ReadInt32LittleEndian(compressed.AsSpan(4 * index));

    private static void Unpack(ReadOnlySpan<byte> segment, Span<byte> destination, int stride, int count)
    {
        for (int read = 0, written = 0; written < count;)
        {
            var control = read < segment.Length ? (sbyte)segment[read++] : throw CutShort();
            var isLiteral = control >= 0;
            var run = control == sbyte.MinValue ? 0 : Math.Min(count - written, isLiteral ? control + 1 : 1 - control);
            var taken = isLiteral ? run : Math.Min(run, 1);
            if (read + taken > segment.Length)
            {
                throw CutShort();
            }

            for (var i = 0; i < run; i++)
            {
                destination[written++ * stride] = segment[isLiteral ? read + i : read];
            }

            read += taken;
        }
    }

    private static DicomFormatException CutShort() => new("An RLE segment ends before the image does.");
}

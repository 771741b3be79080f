using System.Buffers.Binary;
using MarNode.Dicom;

namespace MarNode.Imaging.Codecs;

/// <summary>
/// Walks the marker segments that JPEG (ITU-T T.81 annex B) and JPEG-LS (T.87 annex C) share, and hands each scan to its process.
/// The stream itself says which that is, since transfer syntaxes are sometimes mislabelled.
/// </summary>
internal sealed class JpegDecoder
{
    private readonly JpegStream _stream;
    private readonly FrameShape _shape;
    private readonly JpegTables _tables = new();
    private readonly HashSet<int> _decodedComponents = [];
    private JpegFrame? _frame;

    private JpegDecoder(byte[] compressed, FrameShape shape) => (_stream, _shape) = (new JpegStream(compressed), shape);

    public static byte[] Decode(byte[] compressed, FrameShape shape) =>
        compressed is [0xFF, 0xD8, ..] ? new JpegDecoder(compressed, shape).Decode() : throw Corrupt("it does not begin as a JPEG image does");

    public static DicomFormatException Corrupt(string why) => new($"The JPEG frame cannot be decoded: {why}.");

    private byte[] Decode()
    {
        while (_frame is null || _decodedComponents.Count < _frame.Components.Length)
        {
            var marker = _stream.NextSegment(out var segment);
            switch (marker)
            {
                case (byte)JpegProcess.Baseline or (byte)JpegProcess.Extended or (byte)JpegProcess.Lossless or (byte)JpegProcess.JpegLs:
                    _frame = _frame is null ? JpegFrame.Parse((JpegProcess)marker, segment, _shape) : throw Corrupt("it has two frame headers");
                    break;
                case 0xC4:
                    _tables.ReadHuffman(segment);
                    break;
                case >= 0xC2 and <= 0xCF:
                    throw Corrupt("it is progressive, hierarchical or arithmetically coded");
                case 0xDA:
                    DecodeScan(JpegScan.Parse(segment, _frame ?? throw Corrupt("a scan comes before the frame header")));
                    break;
                case 0xDB:
                    _tables.ReadQuantization(segment);
                    break;
                case 0xDD when segment.Length >= 2:
                    _tables.RestartInterval = BinaryPrimitives.ReadUInt16BigEndian(segment[^2..]);
                    break;
                case 0xE8 when segment.StartsWith("mrfx"u8) && segment[^1] != 0:
                    throw Corrupt("it uses a colour transform outside the standard");
                case 0xF8:
                    _tables.Preset = JpegLsPreset.Parse(segment);
                    break;
            }
        }

        return _shape.Pack(_frame.Samples, _frame.Precision);
    }

    private void DecodeScan(JpegScan scan)
    {
        if (!scan.Components.All(member => _decodedComponents.Add(member.Component.Index)))
        {
            throw Corrupt("a component is coded twice");
        }

        switch (scan.Frame.Process)
        {
            case JpegProcess.Lossless:
                LosslessScan.Decode(scan, _tables, _stream);
                break;
            case JpegProcess.JpegLs:
                JpegLsScan.Decode(scan, _tables, _stream);
                break;
            default:
                DctScan.Decode(scan, _tables, _stream);
                break;
        }
    }
}

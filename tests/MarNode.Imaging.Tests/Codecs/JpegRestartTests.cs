using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

public sealed class JpegRestartTests
{
    private const int Columns = 80, Rows = 48, Intervals = 10;

    /// <summary>No encoder at hand writes restart markers. But a restart forgets everything, so copies of one scan make a taller image.</summary>
    [SkippableTheory]
    [InlineData("dcmcjpeg +el +sv 4", 0xC3, Columns * Rows)]
    [InlineData("dcmcjpeg +ee", 0xC1, Columns * Rows / 64)]
    [InlineData("dcmcjpls", 0xF7, Rows)]
    public async Task Each_restart_interval_starts_afresh(string encoder, byte frameMarker, int unitsPerInterval)
    {
        using var sample = new CodecSample("unsigned12", columns: Columns, rows: Rows);
        var file = await sample.EncodeAsync(encoder);
        var jpeg = ((DicomFragmentSequence)file.Dataset[DicomTag.PixelData]!).Fragments[0].ToMemory().ToArray();
        var (frame, scan, end) = (jpeg.AsSpan().IndexOf([(byte)0xFF, frameMarker]), jpeg.AsSpan().LastIndexOf<byte>([0xFF, 0xDA]), jpeg.AsSpan().LastIndexOf<byte>([0xFF, 0xD9]));
        Wire.Big32(Rows * Intervals)[2..].CopyTo(jpeg, frame + 5);
        var restarts = Enumerable.Range(0, Intervals - 1).SelectMany(i => (byte[])[0xFF, (byte)(0xD0 + i % 8), .. jpeg[(scan + 10)..end]]);
        byte[] tall = [.. jpeg[..scan], 0xFF, 0xDD, 0, 4, .. Wire.Big32(unitsPerInterval)[2..], .. jpeg[scan..end], .. restarts, 0xFF, 0xD9];

        var decoded = JpegDecoder.Decode(tall, new FrameShape(Rows * Intervals, Columns, 1, 16));

        Assert.Equal(Enumerable.Repeat(CodecSample.Decode(file), Intervals).SelectMany(bytes => bytes).ToArray(), decoded);
    }
}

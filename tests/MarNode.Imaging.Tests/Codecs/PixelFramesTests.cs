using System.Runtime.InteropServices;
using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

public sealed class PixelFramesTests
{
    [SkippableTheory]
    [InlineData("signed16", "dcmconv +tb")]
    [InlineData("signed16", "dcmconv +td")]
    [InlineData("signed16", "dcmcrle")]
    [InlineData("rgb", "dcmcrle")]
    [InlineData("planar", "dcmcrle")]
    [InlineData("unsigned12", "gdcmconv --rle")]
    [InlineData("signed16", "dcmcjpeg +e1")]
    [InlineData("signed16", "dcmcjpeg +el +sv 2")]
    [InlineData("signed16", "dcmcjpeg +el +sv 3")]
    [InlineData("signed16", "dcmcjpeg +el +sv 4")]
    [InlineData("signed16", "dcmcjpeg +el +sv 5")]
    [InlineData("signed16", "dcmcjpeg +el +sv 6")]
    [InlineData("signed16", "dcmcjpeg +el +sv 7")]
    [InlineData("signed12", "dcmcjpeg +el +fs 1")]
    [InlineData("signed12", "dcmcjpeg +el +fs 1 -ot")]
    [InlineData("rgb", "dcmcjpeg +el")]
    [InlineData("signed12", "gdcmconv --jpeg")]
    [InlineData("signed16", "dcmcjpls")]
    [InlineData("signed12", "dcmcjpls +fs 1 -ot")]
    [InlineData("unsigned12", "dcmcjpls +pc")]
    [InlineData("unsigned12", "dcmcjpls +t1 5 +t2 9 +t3 30 +rs 32")]
    [InlineData("grey8", "dcmcjpls +pz")]
    [InlineData("rgb", "dcmcjpls +il")]
    [InlineData("rgb", "dcmcjpls +is")]
    [InlineData("signed16", "gdcmconv --jpegls")]
    [InlineData("signed16", "gdcmconv --j2k")]
    [InlineData("signed12", "gdcmconv --j2k")]
    [InlineData("unsigned12", "gdcmconv --j2k")]
    [InlineData("rgb", "gdcmconv --j2k")]
    public async Task Lossless_encodings_give_the_very_same_samples(string kind, string encoder)
    {
        using var sample = new CodecSample(kind, frames: 3);

        var encoded = await sample.EncodeAsync(encoder);

        Assert.NotEqual(DicomTransferSyntax.ExplicitVRLittleEndian, encoded.TransferSyntax);
        Assert.Equal(sample.Pixels, CodecSample.Decode(encoded));
    }

    [SkippableTheory]
    [InlineData("unsigned12", "dcmcjpeg +ee +bt", "dcmdjpeg", 1)]
    [InlineData("signed16", "dcmcjpeg +ee +q 100", "dcmdjpeg", 1)]
    [InlineData("unsigned12", "dcmcjpeg +ee +q 2", "dcmdjpeg", 1)]
    [InlineData("grey8", "dcmcjpeg +eb -ho", "dcmdjpeg", 1)]
    [InlineData("rgb", "dcmcjpeg +eb +s4", "dcmdjpeg +cn +px", 1)]
    [InlineData("unsigned12", "dcmcjpeg +el +pt 3", "dcmdjpeg", 0)]
    [InlineData("unsigned12", "dcmcjpls +en +md 3", "dcmdjpls", 0)]
    [InlineData("rgb", "dcmcjpls +en +is", "dcmdjpls +px", 0)]
    [InlineData("planar", "dcmcjpls +in", "dcmdjpls", 0)]
    [InlineData("signed12", "gdcmconv --j2k --lossy --irreversible -r 5", "gdcmconv --raw", 1)]
    public async Task Other_encodings_decode_as_their_own_toolkit_decodes_them(string kind, string encoder, string decoder, int tolerance)
    {
        using var sample = new CodecSample(kind);

        var ours = Samples(await sample.EncodeAsync(encoder));
        var theirs = Samples(await sample.DecodeAsync(decoder));

        Assert.Equal(theirs.Length, ours.Length);
        Assert.InRange(ours.Zip(theirs, (a, b) => Math.Abs(a - b)).Max(), 0, tolerance);
    }

    [SkippableTheory]
    [InlineData("dcmcrle")]
    [InlineData("dcmcjpeg +e1")]
    [InlineData("dcmcjpeg +ee")]
    [InlineData("dcmcjpls")]
    [InlineData("gdcmconv --j2k")]
    public async Task Frame_cut_short_or_of_another_size_is_an_error_and_never_an_image(string encoder)
    {
        using var sample = new CodecSample("unsigned12");
        var file = await sample.EncodeAsync(encoder);
        var pixels = (DicomFragmentSequence)file.Dataset[DicomTag.PixelData]!;
        var cut = file.Dataset.Clone().Set(pixels with { Fragments = [DicomBuffer.From(pixels.Fragments[0].ToMemory()[..^200])] });
        var taller = file.Dataset.Clone().Set(DicomTag.Rows, 60);

        Assert.Throws<DicomFormatException>(() => CodecSample.Decode(new DicomFile(cut, file.TransferSyntax)));
        Assert.Throws<DicomFormatException>(() => CodecSample.Decode(new DicomFile(taller, file.TransferSyntax)));
    }

    [Theory]
    [InlineData("1.2.840.10008.1.2.4.201", 2, "High-Throughput JPEG 2000 Lossless (1.2.840.10008.1.2.4.201) cannot be decoded")]
    [InlineData("1.2.840.10008.1.2.1", 3, "holds 8 bytes, fewer than the 18")]
    [InlineData("1.2.840.10008.1.2.1", 65535, "passes the limit of 128 MiB")]
    [InlineData("1.2.840.10008.1.2.1", 0, "0 x 0 pixels")]
    public void Image_that_cannot_be_decoded_is_refused_with_the_reason(string syntax, int size, string reason)
    {
        var dataset = new DicomDataset().Set(DicomTag.Rows, size).Set(DicomTag.Columns, size).Set(DicomTag.BitsAllocated, 16).SetBytes(DicomTag.PixelData, DicomVR.OW, new byte[8]);

        Assert.Contains(reason, Assert.Throws<DicomFormatException>(() => PixelFrames.Of(new DicomFile(dataset, DicomTransferSyntax.FromUid(syntax)))).Message);
    }

    private static int[] Samples(DicomFile file) => CodecSample.Decode(file) is var bytes && PixelFrames.Of(file).BitsAllocated == 8
        ? [.. bytes.Select(sample => (int)sample)]
        : [.. MemoryMarshal.Cast<byte, short>(bytes).ToArray().Select(sample => (int)sample)];
}

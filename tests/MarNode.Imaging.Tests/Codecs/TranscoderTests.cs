using MarNode.Dicom;
using MarNode.Imaging.Codecs;

namespace MarNode.Imaging.Tests.Codecs;

public sealed class TranscoderTests
{
    [SkippableTheory]
    [InlineData("signed16", "dcmconv +tb")]
    [InlineData("signed16", "dcmcjpls")]
    [InlineData("rgb", "gdcmconv --j2k")]
    public async Task Lossless_object_keeps_its_identity_and_pixels(string kind, string encoder)
    {
        using var sample = new CodecSample(kind, frames: 4);

        var plain = Reread(Transcoder.Transcode(await sample.EncodeAsync(encoder), DicomTransferSyntax.ImplicitVRLittleEndian));

        Assert.Equal((DicomTransferSyntax.ImplicitVRLittleEndian, "1.2.3"), (plain.TransferSyntax, plain.Meta.SopInstanceUid));
        Assert.Equal(kind == "rgb" ? "RGB" : "MONOCHROME2", plain.Dataset.GetString(DicomTag.PhotometricInterpretation));
        Assert.NotEqual("01", plain.Dataset.GetString(DicomTag.LossyImageCompression));
        Assert.Equal(sample.Pixels, plain.Dataset.GetBytes(DicomTag.PixelData).ToArray());
    }

    [SkippableTheory]
    [InlineData("+s2", false)]
    [InlineData("+np", true)]
    public async Task Subsampled_lossy_colour_gets_full_samples_and_stays_marked_as_lossy(string sampling, bool halvesRows)
    {
        using var sample = new CodecSample("rgb");
        var lossy = await sample.EncodeAsync($"dcmcjpeg +eb {sampling}");
        lossy.Dataset.Remove(DicomTag.LossyImageCompression);

        var plain = Reread(Transcoder.Transcode(lossy, DicomTransferSyntax.ExplicitVRLittleEndian)).Dataset;

        Assert.Equal(("YBR_FULL", "01"), (plain.GetString(DicomTag.PhotometricInterpretation), plain.GetString(DicomTag.LossyImageCompression)));

        // DCMTK enlarges colour with a triangle filter. Applied to repeated samples, that must give the same, but for rounding.
        var (ours, theirs) = (plain.GetBytes(DicomTag.PixelData).ToArray(), CodecSample.Decode(await sample.DecodeAsync("dcmdjpeg +cn +px")));
        const int row = 3 * 77;
        double Across(int i) => (ours[i - 3] + 2 * ours[i] + ours[i + 3]) / 4.0;
        double Smoothed(int i) => i % 3 == 0 ? ours[i] : halvesRows ? (Across(i - row) + 2 * Across(i) + Across(i + row)) / 4 : Across(i);
        var inner = Enumerable.Range(row, ours.Length - 2 * row).Where(i => i % row is >= 3 and < row - 3);
        Assert.InRange(inner.Max(i => Math.Abs(Smoothed(i) - theirs[i])), 0, 1.5);
    }

    [Theory]
    [InlineData("1.3.99", "1.3.99")]
    [InlineData("1.2.840.10008.1.2.2", "more than 16 bits")]
    public void Object_that_might_be_changed_is_refused_with_the_reason(string syntax, string reason)
    {
        var dataset = new DicomDataset().Set(DicomTag.BitsAllocated, 32).SetBytes(DicomTag.PixelData, DicomVR.OW, new byte[4]);
        var file = new DicomFile(dataset, DicomTransferSyntax.FromUid(syntax));

        Assert.Contains(reason, Assert.Throws<DicomFormatException>(() => Transcoder.Transcode(file, DicomTransferSyntax.ExplicitVRLittleEndian)).Message);
    }

    private static DicomFile Reread(DicomFile file)
    {
        using var stream = new MemoryStream();
        file.Save(stream);
        stream.Position = 0;
        return DicomFile.Open(stream);
    }
}

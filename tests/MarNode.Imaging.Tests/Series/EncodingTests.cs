using MarNode.Dicom;
using MarNode.Imaging.Series;

namespace MarNode.Imaging.Tests.Series;

/// <summary>A series is corrected whatever encoding an archive has given it.</summary>
public class EncodingTests
{
    [SkippableTheory]
    [InlineData("dcmconv +ti")]
    [InlineData("dcmconv +tb")]
    [InlineData("dcmconv +td")]
    [InlineData("dcmconv +te +g -e")]
    [InlineData("dcmcrle")]
    [InlineData("dcmcjpeg +e1")]
    [InlineData("dcmcjpeg +el +sv 6")]
    [InlineData("dcmcjpls +el")]
    [InlineData("gdcmconv --j2k")]
    [InlineData("gdcmconv --jpegls")]
    public async Task Lossless_encoding_gives_the_very_same_derived_image(string command)
    {
        using var scan = new Scan();
        scan.Add(0, metal: true);
        var expected = Assert.Single(scan.Correct().Derived);
        await EncodeAsync(scan, command);

        var derived = Assert.Single(scan.Correct().Derived);

        Assert.Equal(Scan.Words(expected), Scan.Words(derived));
        Assert.Equal(expected.GetString(DicomTag.SOPInstanceUID), derived.GetString(DicomTag.SOPInstanceUID));
        Assert.NotEqual("01", derived.GetString(DicomTag.LossyImageCompression));
        Assert.Empty(await Validator.ErrorsAsync(derived));
    }

    [SkippableTheory]
    [InlineData("dcmcjpeg +ee +q 100")]
    [InlineData("dcmcjpls +en")]
    [InlineData("gdcmconv --j2k --lossy -q 90")]
    public async Task Lossy_encoding_gives_nearly_the_same_hu_and_is_declared(string command)
    {
        using var scan = new Scan();
        scan.Add(0, metal: true, image => Scan.Restore(image, (_, hu) => hu + 1024)
            .Set(DicomTag.BitsStored, 12).Set(DicomTag.HighBit, 11).Set(DicomTag.PixelRepresentation, 0).Set(DicomTag.RescaleIntercept, -1024));
        var expected = Assert.Single(scan.Correct().Derived);
        await EncodeAsync(scan, command);

        var derived = Assert.Single(scan.Correct().Derived);

        Assert.InRange(Hu(expected).Zip(Hu(derived), (a, b) => Math.Abs(a - b)).Average(), 0, 3);
        Assert.Equal("01", derived.GetString(DicomTag.LossyImageCompression));
        Assert.Empty((await Validator.ErrorsAsync(derived)).Except(await Validator.ErrorsAsync(scan.Paths[0])));
    }

    [Fact]
    public void Slice_that_cannot_be_decoded_fails_the_series_with_the_name_of_its_syntax()
    {
        using var scan = Scan.WithMetal();
        var pixels = new DicomFragmentSequence(DicomTag.PixelData, DicomBuffer.From(default), [DicomBuffer.From(new byte[8])]);
        scan.Add(Scan.Slice(3).Set(pixels), DicomTransferSyntax.FromUid("1.2.840.10008.1.2.4.110"));

        var (report, derived) = scan.Correct();

        Assert.Equal(SeriesOutcome.Failed, report.Outcome);
        Assert.Contains("JPEG XL Lossless (1.2.840.10008.1.2.4.110)", report.Reason);
        Assert.Empty(derived);
    }

    private static IEnumerable<double> Hu(DicomDataset image) =>
        Scan.Words(image).Select(word => (word * image.GetDouble(DicomTag.RescaleSlope)!.Value) + image.GetDouble(DicomTag.RescaleIntercept)!.Value);

    private static async Task EncodeAsync(Scan scan, string command)
    {
        var words = command.Split(' ');
        var program = Require.Program(words[0], words[0] == "gdcmconv" ? "libgdcm-tools" : "dcmtk");
        (await ProcessResult.RunAsync(program, [.. words[1..], scan.Paths[0], scan.Folder["encoded"]])).Succeeded();
        scan.Paths[0] = scan.Folder["encoded"];
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Pixels;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Pixels;

public class StoredPixelsTests
{
    private static readonly Dictionary<string, Action<DicomDataset>> Scales = new()
    {
        ["12 bits unsigned"] = image => Unsigned12(image, (_, hu) => hu + 1024),
        ["junk above the stored bits"] = image => Unsigned12(image, (i, hu) => (hu + 1024) | (i << 12)),
        ["stored in the high bits"] = image => Unsigned12(image, (i, hu) => ((hu + 1024) << 4) | (i & 15)).Set(HighBit, 15),
        ["13 bits signed, sign not extended"] = image => Scan.Restore(image, (_, hu) => hu & 0x1FFF).Set(BitsStored, 13).Set(HighBit, 12),
        ["slope of a half"] = image => Scan.Restore(image, (_, hu) => 2 * (hu + 1000)).Set(RescaleSlope, 0.5).Set(RescaleIntercept, -1000),
        ["negative slope"] = image => Scan.Restore(image, (_, hu) => -hu).Set(RescaleSlope, -1),
        ["above 32767 unsigned"] = image => Scan.Restore(image, (_, hu) => hu + 32768).Set(PixelRepresentation, 0).Set(RescaleIntercept, -32768),
    };

    private static readonly Dictionary<string, Action<DicomDataset>> Paddings = new()
    {
        ["-2000 declared"] = image => Pad(image, _ => -2000).Set(PixelPaddingValue, -2000),
        ["-3024 declared as unsigned"] = image => Pad(image, _ => -3024).Set(PixelPaddingValue, DicomVR.US, 65536 - 3024),
        ["-2000 declared as +2000"] = image => Pad(image, _ => -2000).Set(PixelPaddingValue, 2000),
        ["-2000 undeclared"] = image => Pad(image, _ => -2000),
        ["-3024 undeclared"] = image => Pad(image, _ => -3024),
        ["-1024 undeclared"] = image => Pad(image, _ => -1024),
        ["blurred by lossy compression"] = image => Pad(image, i => -3024 + (i % 5)),
        ["a declared range"] = image => Pad(image, i => -1200 + (i % 5)).Set(PixelPaddingValue, -1196).Set(PixelPaddingRangeLimit, -1200),
        ["-2000 in unsigned pixels"] = image => Pad(Scan.Restore(image, (_, hu) => hu + 1024), _ => -2000).Set(PixelRepresentation, 0).Set(RescaleIntercept, -1024),
    };

    public static TheoryData<string> ScaleNames => [.. Scales.Keys];

    public static TheoryData<string> PaddingNames => [.. Paddings.Keys];

    [Theory]
    [MemberData(nameof(ScaleNames))]
    public void Any_scale_gives_the_hu_of_a_clean_file(string scale)
    {
        using var clean = Scan.WithMetal();
        using var scan = Scan.WithMetal(Scales[scale]);
        var (expected, derived) = (clean.Correct().Derived, scan.Correct().Derived);

        Assert.Equal(Scan.Picture(metal: true, seed: 1).Pixels, Read(DicomFile.Open(scan.Paths[1]).Dataset).Slice.Hu.Pixels);
        Assert.Equal(Scan.Picture(metal: false).Pixels, Read(derived[0]).Slice.Hu.Pixels);
        Assert.All(Read(expected[1]).Slice.Hu.Pixels.Zip(Read(derived[1]).Slice.Hu.Pixels), pair => Assert.Equal(pair.First, pair.Second, 0.5f));
    }

    [Theory]
    [InlineData("12 bits unsigned")]
    [InlineData("negative slope")]
    public void A_value_half_way_between_two_is_stored_as_the_higher_hu(string scale)
    {
        using var scan = Scan.WithMetal(Scales[scale]);
        var format = PixelFormat.Of(DicomFile.Open(scan.Paths[1]).Dataset);

        Assert.Equal((-17f, 18f), (format.ToHu(format.FromHu(-17.5f)), format.ToHu(format.FromHu(17.5f))));
    }

    [Theory]
    [MemberData(nameof(PaddingNames))]
    public void Padding_stays_as_it_is_and_does_not_change_the_result(string padding)
    {
        using var clean = Scan.WithMetal(Paddings["-2000 declared"]);
        using var scan = Scan.WithMetal(Paddings[padding]);
        var source = DicomFile.Open(scan.Paths[1]).Dataset;

        var (report, derived) = scan.Correct();

        Assert.Equal([false, true, false], report.Slices.Select(slice => slice.MetalAreaMm2 > 0));
        var (found, pixels) = (Read(source).Slice.Padding!, Enumerable.Range(0, Scan.Size * Scan.Size));
        Assert.Equal(pixels.Select(Scan.IsOutsideField), pixels.Select(i => found[i]));
        Assert.Equal(Scan.Words(source).Where((_, i) => Scan.IsOutsideField(i)), Scan.Words(derived[1]).Where((_, i) => Scan.IsOutsideField(i)));
        Assert.Equal(InsideField(clean.Correct().Derived[1]), InsideField(derived[1]));
    }

    [Fact]
    public void Image_of_8_bits_is_stored_in_the_16_that_ct_requires()
    {
        var image = Scan.Slice().Set(BitsAllocated, 8).Set(BitsStored, 8).Set(HighBit, 7).Set(PixelRepresentation, 0).Set(RescaleSlope, 16).Set(RescaleIntercept, -1024);
        var pixels = new StoredPixels(image, new(3, 1, 1), [0, 64, 255]);

        pixels.Store(pixels.Slice.Hu, image);

        Assert.Equal([-1024, 0, 3056], pixels.Slice.Hu.Pixels);
        Assert.Equal([0, 64, 255], Scan.Words(image));
        Assert.Equal((16, 12), (image.GetInt32(BitsAllocated), image.GetInt32(BitsStored)));
    }

    [Fact]
    public void Streak_clipped_at_the_padding_value_is_not_padding()
    {
        const int row = 32;
        var image = Scan.Restore(Scan.Slice(), (i, hu) => Scan.IsOutsideField(i) || i / Scan.Size == row ? -1024 : hu).Set(PixelPaddingValue, -1024);

        var padding = Read(image).Slice.Padding!;

        Assert.True(padding[0, 0]);
        Assert.False(padding[20, row]);
    }

    [Fact]
    public void Result_beyond_the_stored_range_is_clipped_and_never_becomes_padding()
    {
        var image = Unsigned12(Scan.Slice(), (_, hu) => hu + 1024).Set(PixelPaddingValue, 0);
        var pixels = Read(image);
        var hu = pixels.Slice.Hu.Clone();
        new[] { 5000, -5000, 10.4f, 10.6f }.CopyTo(hu.Row(20)[30..]);

        pixels.Store(hu, image);

        Assert.Equal([3071, -1023, 10, 11], Read(image).Slice.Hu.Row(20)[30..34].ToArray());
    }

    [Theory]
    [InlineData(false, new short[] { 0, 4100 }, new[] { 0, 4095 })]
    [InlineData(true, new short[] { -2050, 2050 }, new[] { -2048, 2047 })]
    [InlineData(true, new short[] { 0xC18, 5 }, new[] { -1000, 5 })]
    public void Ringing_of_a_lossy_codec_does_not_wrap(bool isSigned, short[] words, int[] expected)
    {
        var (format, frame) = (new PixelFormat(16, 12, 11, isSigned, 1, 0), words.SelectMany(BitConverter.GetBytes).ToArray());

        format.ClipOvershoot(frame);

        Assert.Equal(expected, format.ToHu(format.Normalize(frame)).Select(hu => (int)hu));
    }

    private static StoredPixels Read(DicomDataset image) => new(image, Scan.Grid, image.GetBytes(PixelData).ToArray());

    private static IEnumerable<float> InsideField(DicomDataset image) => Read(image).Slice.Hu.Pixels.Where((_, i) => !Scan.IsOutsideField(i));

    private static DicomDataset Pad(DicomDataset image, Func<int, int> fill) => Scan.Restore(image, (i, value) => Scan.IsOutsideField(i) ? fill(i) : value);

    private static DicomDataset Unsigned12(DicomDataset image, Func<int, int, int> word) =>
        Scan.Restore(image, word).Set(BitsStored, 12).Set(HighBit, 11).Set(PixelRepresentation, 0).Set(RescaleIntercept, -1024);
}

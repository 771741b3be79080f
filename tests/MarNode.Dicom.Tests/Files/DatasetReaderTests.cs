using System.IO.Compression;
using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Files;

public sealed class DatasetReaderTests
{
    private static readonly DicomTransferSyntax Explicit = DicomTransferSyntax.ExplicitVRLittleEndian;
    private static readonly DicomTag Private = new(0x0019, 0x1001);
    private static readonly byte[] Modality = Wire.Element(8, 0x60, Wire.Text("CT"));
    private static readonly byte[] ItemStart = Wire.Element(0xFFFE, 0xE000, [], -1);
    private static readonly byte[] ItemEnd = Wire.Element(0xFFFE, 0xE00D, []);
    private static readonly byte[] SequenceEnd = Wire.Element(0xFFFE, 0xE0DD, []);

    [Fact]
    public void Odd_lengths_are_read_and_padded_on_writing()
    {
        var dataset = Parse([.. Wire.Element(8, 0x18, Wire.Text("1.2")), .. Wire.Element(8, 0x60, Wire.Text("SEG"))]);

        Assert.Equal([.. Wire.Element(8, 0x18, Wire.Text("1.2\0")), .. Wire.Element(8, 0x60, Wire.Text("SEG "))], DatasetEncoder.ToBytes(dataset, DicomTransferSyntax.ImplicitVRLittleEndian));
    }

    [Theory]
    [InlineData("1.2.840.10008.1.2.1", "19000110554E0000FFFFFFFF")]
    [InlineData("1.2.840.10008.1.2.2", "00191001554E0000FFFFFFFF")]
    [InlineData("1.2.840.10008.1.2.1", "1900011053510000FFFFFFFF")]
    [InlineData("1.2.840.10008.1.2", "19000110FFFFFFFF")]
    public void Sequence_of_undefined_length_may_hold_implicit_vr(string syntax, string header)
    {
        var dataset = Parse([.. Convert.FromHexString(header), .. ItemStart, .. Modality, .. ItemEnd, .. SequenceEnd], DicomTransferSyntax.FromUid(syntax));

        Assert.Equal("CT", dataset.GetItem(Private)!.GetString(DicomTag.Modality));
    }

    [Fact]
    public void Private_value_that_looks_like_a_sequence_stays_bytes()
    {
        byte[] value = [.. ItemStart, 1, 2];

        Assert.Equal(value, Parse(Wire.Element(Private.Group, Private.Element, value)).GetBytes(Private).ToArray());
    }

    [Fact]
    public void Known_tag_written_as_un_gets_its_vr_back()
    {
        var dataset = Parse(Convert.FromHexString("28001000554E0000020000000002"), Explicit);

        Assert.Equal((DicomVR.US, 512), (dataset[DicomTag.Rows]!.VR, dataset.GetInt32(DicomTag.Rows)));
    }

    [Theory]
    [InlineData("1.2.840.10008.1.2", "1.2.840.10008.1.2.1")]
    [InlineData("1.2.840.10008.1.2.1", "1.2.840.10008.1.2")]
    public void Wrongly_labelled_vr_encoding_is_seen_through(string actual, string label) =>
        Assert.Equal(Dump(Image()), Dump(Parse(DatasetEncoder.ToBytes(Image(), DicomTransferSyntax.FromUid(actual)), DicomTransferSyntax.FromUid(label))));

    [Theory]
    [InlineData("0000000000000000000000")]
    [InlineData("FFFFFF")]
    [InlineData("FEFFDDE000000000")]
    public void Junk_after_the_pixels_is_ignored(string hex) =>
        Assert.Equal(Dump(Image()), Dump(Parse([.. DatasetEncoder.ToBytes(Image(), Explicit), .. Convert.FromHexString(hex)], Explicit)));

    [Fact]
    public void Elements_after_a_run_of_zeros_are_not_lost() => Assert.Equal("CT", Parse([.. new byte[16], .. Modality]).GetString(DicomTag.Modality));

    [Fact]
    public void Value_too_long_for_its_vr_survives_explicit_vr()
    {
        var dataset = new DicomDataset().Set(DicomTag.ContourData, [.. Enumerable.Repeat(-123.25, 10_000)]);

        Assert.Equal(Dump(dataset), Dump(Parse(DatasetEncoder.ToBytes(dataset, Explicit), Explicit)));
    }

    [Fact]
    public void Nesting_is_limited()
    {
        byte[] level = [.. Wire.Element(8, 0x1140, [], -1), .. ItemStart];

        Assert.Contains("deeper than the limit of 64", Assert.Throws<DicomFormatException>(() => Parse([.. Enumerable.Repeat(level, 100_000).SelectMany(bytes => bytes)])).Message);
    }

    [Theory]
    [InlineData("E07F10004F570000F0FFFFFF", "inflates to more than the limit of 2 GiB")]
    [InlineData("E07F10004F57000000000040", "more than the limit of 256 MiB")]
    [InlineData("E07F10004F57000000000008", "ends in the middle")]
    public void Deflated_value_is_refused_before_its_claimed_length_is_allocated(string header, string reason)
    {
        using var deflated = new MemoryStream();
        using (var deflater = new DeflateStream(deflated, CompressionLevel.Fastest))
        {
            deflater.Write(Convert.FromHexString(header));
        }

        Fuzz.MustEndCleanly(() =>
            Assert.Contains(reason, Assert.Throws<DicomFormatException>(() => Parse(deflated.ToArray(), DicomTransferSyntax.DeflatedExplicitVRLittleEndian)).Message));
    }

    [Fact]
    public void Number_of_elements_is_limited()
    {
        var flood = new byte[2_000_000 * Modality.Length];
        for (var at = 0; at < flood.Length; at += Modality.Length)
        {
            Modality.CopyTo(flood, at);
        }

        Assert.Contains("limit of 256 MiB", Assert.Throws<DicomFormatException>(() => Parse(flood)).Message);
    }
}

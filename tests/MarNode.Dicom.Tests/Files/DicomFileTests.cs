using static MarNode.Dicom.Tests.Samples;

namespace MarNode.Dicom.Tests.Files;

public sealed class DicomFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [SkippableTheory]
    [InlineData("1.2.840.10008.1.2", "+ti")]
    [InlineData("1.2.840.10008.1.2.1", "+te")]
    [InlineData("1.2.840.10008.1.2.1.99", "+td")]
    [InlineData("1.2.840.10008.1.2.2", "+tb")]
    public async Task Dcmtk_and_this_library_read_each_others_files(string syntax, string option)
    {
        new DicomFile(Image(), DicomTransferSyntax.FromUid(syntax)).Save(_folder["ours"]);

        (await Dcmtk.RunAsync("dcmconv", "+te", "-e", _folder["ours"], _folder["plain"])).Succeeded();
        (await Dcmtk.RunAsync("dcmconv", option, "+e", _folder["plain"], _folder["theirs"])).Succeeded();

        var theirs = DicomFile.Open(_folder["theirs"]);
        Assert.Equal(syntax, theirs.TransferSyntax.Uid);
        Assert.Equal(Dump(Image()), Dump(DicomFile.Open(_folder["plain"]).Dataset));
        Assert.Equal(Dump(Image()), Dump(theirs.Dataset));
    }

    [Theory]
    [InlineData("1.2.840.10008.1.2")]
    [InlineData("1.2.840.10008.1.2.1")]
    [InlineData("1.2.840.10008.1.2.2")]
    public void File_needs_neither_preamble_nor_meta_information(string uid)
    {
        var file = new DicomFile(Image(), DicomTransferSyntax.FromUid(uid));
        var (header, dataset) = (file.Meta.ToBytes(), DatasetEncoder.ToBytes(file.Dataset, file.TransferSyntax));

        foreach (var start in (byte[][])[header[128..], header[132..], header[..132], []])
        {
            File.WriteAllBytes(_folder["image"], [.. start, .. dataset]);
            Assert.True(DicomFileMeta.IsDicom(_folder["image"]));
            Assert.Equal((file.Meta, Dump(Image())), (DicomFile.Open(_folder["image"]).Meta, Dump(DicomFile.Open(_folder["image"]).Dataset)));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("[autorun]")]
    [InlineData("MZ\u0090\0\u0003\0\0\0\u0004\0\0\0")]
    public void Other_files_are_told_apart(string content)
    {
        File.WriteAllBytes(_folder["file"], Wire.Text(content));

        Assert.False(DicomFileMeta.IsDicom(_folder["file"]));
        Assert.Equal("This is not a DICOM file.", Assert.Throws<DicomFormatException>(() => DicomFile.Open(_folder["file"])).Message);
    }

    [Theory]
    [InlineData("0200100055490400312E3200")]
    [InlineData("02")]
    [InlineData("")]
    public void Meta_information_ends_where_the_data_set_begins_whatever_that_holds(string hex)
    {
        var meta = new DicomFileMeta("1.3", new string('9', 300), DicomTransferSyntax.FromUid("1.4")) { SourceAeTitle = "CT1" };
        using var stream = new MemoryStream([.. meta.ToBytes(), .. Convert.FromHexString(hex)]);

        Assert.Equal(meta, DicomFileMeta.Read(stream));
        Assert.Equal(meta.ToBytes().Length, stream.Position);
    }

    [Fact]
    public void Meta_information_holds_a_uid_that_is_too_long_for_a_length_of_16_bits()
    {
        var meta = new DicomFileMeta("1.3", new string('9', 70_001), DicomTransferSyntax.ImplicitVRLittleEndian);
        using var stream = new MemoryStream(meta.ToBytes());

        Assert.Equal(meta, DicomFileMeta.Read(stream));
    }

    [Theory]
    [InlineData("1.2.840.10008.1.2.1")]
    [InlineData("1.2.840.10008.1.2.1.99")]
    [InlineData("1.2.840.10008.1.2.2")]
    public void Large_value_is_never_held_whole_and_reads_at_any_offset(string uid)
    {
        const int frames = 400, frameBytes = 100_000;
        var frame = new byte[frameBytes];
        var pixels = DicomBuffer.FromParts(frames, frameBytes, index =>
        {
            (frame[0], frame[1], frame[^1]) = (1, 2, (byte)index);
            return frame;
        });
        var image = Image().Set(new DicomValue(DicomTag.PixelData, DicomVR.OW, pixels));
        var (before, read) = (GC.GetAllocatedBytesForCurrentThread(), new byte[3]);

        new DicomFile(image, DicomTransferSyntax.FromUid(uid)).Save(_folder["large"]);
        var stored = ((DicomValue)DicomFile.Open(_folder["large"]).Dataset[DicomTag.PixelData]!).Buffer;

        foreach (var index in (int[])[200, 7, 8])
        {
            stored.Read((index + 1L) * frameBytes - 1, read);
            Assert.Equal([(byte)index, 1, 2], read);
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, frames * frameBytes / 10);
    }

    [Fact]
    public void Header_is_readable_when_the_pixels_or_later_elements_are_cut_off()
    {
        new DicomFile(Image()).Save(_folder["image"]);
        var whole = File.ReadAllBytes(_folder["image"]);

        File.WriteAllBytes(_folder["image"], whole[..^2]);
        Assert.StartsWith("(7FE0,0010) PixelData claims 32768 bytes.", Assert.Throws<DicomFormatException>(() => DicomFile.Open(_folder["image"])).Message);
        Assert.Equal(128, DicomFile.OpenHeader(_folder["image"]).Dataset.GetInt32(DicomTag.Rows));

        File.WriteAllBytes(_folder["image"], whole[..^32781]);
        Assert.Equal("1.2.5", DicomFile.OpenHeader(_folder["image"], out var problem).Dataset.GetString(DicomTag.SeriesInstanceUID));
        Assert.Contains("(0028,0120)", problem);
    }

    [Fact]
    public void Small_file_that_inflates_to_a_huge_header_is_given_up_early()
    {
        var item = new DicomDataset().SetBytes(DicomTag.EncapsulatedDocument, DicomVR.OB, new byte[16_000]);
        var bomb = Image().SetSequence(DicomTag.ContentSequence, Enumerable.Repeat(item, 6000));
        new DicomFile(bomb, DicomTransferSyntax.DeflatedExplicitVRLittleEndian).Save(_folder["bomb"]);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var header = DicomFile.OpenHeader(_folder["bomb"], out var problem);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 70 << 20);
        Assert.Equal("1.2.3", header.Dataset.GetString(DicomTag.SOPInstanceUID));
        Assert.Contains("limit of 64 MiB", problem);
    }

    [Fact]
    public void File_can_be_saved_over_itself_and_a_failed_save_leaves_it()
    {
        new DicomFile(Image()).Save(_folder["image"]);
        var broken = DicomBuffer.FromParts(1, 2, _ => throw new DicomFormatException("Corrupt."));

        new DicomFile(DicomFile.Open(_folder["image"]).Dataset, DicomTransferSyntax.ExplicitVRBigEndian).Save(_folder["image"]);
        Assert.Throws<DicomFormatException>(() => new DicomFile(Image().Set(new DicomValue(DicomTag.PixelData, DicomVR.OW, broken))).Save(_folder["image"]));

        Assert.Equal(Dump(Image()), Dump(DicomFile.Open(Assert.Single(Directory.GetFiles(_folder.Path))).Dataset));
    }

    public void Dispose() => _folder.Dispose();
}

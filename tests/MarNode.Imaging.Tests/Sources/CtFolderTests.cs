using MarNode.Dicom;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Tests.Sources;

public class CtFolderTests
{
    [Fact]
    public void Images_are_found_on_a_disc_without_preambles_or_extensions()
    {
        using var disc = new TempFolder();
        Directory.CreateDirectory(disc["DICOM/.hidden"]);
        new DicomFile(Scan.Slice(0)).Save(disc["DICOM/.hidden/IM0"]);
        foreach (var (index, syntax) in new[] { (1, DicomTransferSyntax.ImplicitVRLittleEndian), (2, DicomTransferSyntax.ExplicitVRLittleEndian) })
        {
            using var bare = File.Create(disc[$"DICOM/IM{index}"]);
            new DicomFile(Scan.Slice(index), syntax).EncodeDataset().CopyTo(bare);
        }

        File.WriteAllBytes(disc["DICOMDIR"], new DicomFileMeta(DicomUID.MediaStorageDirectoryStorage, "1.2", DicomTransferSyntax.ExplicitVRLittleEndian).ToBytes());
        File.WriteAllText(disc["viewer.exe"], "MZ" + new string('x', 4000));
        File.WriteAllText(disc["autorun.inf"], "[autorun]");
        File.WriteAllText(disc["empty.dcm"], "");

        var found = CtFolder.Scan(disc.Path);

        Assert.Empty(found.Unreadable);
        Assert.Equal(
            Enumerable.Range(0, 3).Select(index => Scan.Picture(metal: true, index).Pixels),
            CtSeries.Read(Assert.Single(found.Series).Paths).Slices.Select(slice => slice.ReadPixels().Hu.Pixels));
    }

    [Fact]
    public void Series_in_one_folder_are_told_apart_and_a_damaged_file_is_named()
    {
        using var scan = Scan.WithMetal();
        scan.Add(0, metal: false, image => image.Set(DicomTag.SeriesInstanceUID, "1.2.3"));
        File.WriteAllBytes(scan.Folder["cut.dcm"], File.ReadAllBytes(scan.Paths[0])[..411]);

        var found = CtFolder.Scan(scan.Folder.Path);

        Assert.Equal([3, 1], found.Series.Select(series => series.Paths.Count));
        Assert.Equal(scan.Folder["cut.dcm"], Assert.Single(found.Unreadable).Path);
    }

    [Fact]
    public void File_cut_within_its_header_stays_in_its_series()
    {
        using var scan = Scan.WithMetal();
        File.WriteAllBytes(scan.Paths[0], File.ReadAllBytes(scan.Paths[0])[..^((2 * Scan.Size * Scan.Size) + 13)]);

        var series = CtSeries.Read(Assert.Single(CtFolder.Scan(scan.Folder.Path).Series).Paths);

        Assert.Equal(scan.Paths[0], Assert.Single(series.Unreadable).Path);
    }

    [Fact]
    public void Corrected_images_are_read_only_on_request()
    {
        using var scan = Scan.WithMetal();
        string[] corrected = [scan.Add(scan.Correct().Derived[1]), scan.Add(Scan.Slice().Set(DicomTag.SeriesDescription, "iMAR"))];

        Assert.Equal((0, 2), (CtSeries.Read(corrected).Slices.Count, CtSeries.Read(corrected, correctedToo: true).Slices.Count));
    }

    [SkippableFact]
    public void Link_to_a_parent_folder_is_followed_once()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege there.");
        using var scan = Scan.WithMetal();
        Directory.CreateSymbolicLink(scan.Folder["again"], ".");

        Assert.Equal(3, Assert.Single(CtFolder.Scan(scan.Folder.Path).Series).Paths.Count);
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Sources;

public class EnhancedFramesTests
{
    [Theory]
    [InlineData(DicomUID.EnhancedCTImageStorage, false)]
    [InlineData(DicomUID.EnhancedCTImageStorage, true)]
    [InlineData(DicomUID.LegacyConvertedEnhancedCTImageStorage, false)]
    public void Each_frame_becomes_the_ct_image_that_a_single_frame_would(string sopClass, bool deflated)
    {
        using var plain = Scan.WithMetal();
        using var scan = new Scan();
        scan.Add(EnhancedScan.Create(sopClass), deflated ? DicomTransferSyntax.DeflatedExplicitVRLittleEndian : null);

        var (expected, derived) = (plain.Correct().Derived, scan.Correct().Derived);

        Assert.Equal(expected.Select(Scan.Words), derived.Select(Scan.Words));
        Assert.All(
            new[] { SOPClassUID, ImagePositionPatient, ImageOrientationPatient, PixelSpacing, RescaleIntercept, ImageType, NumberOfFrames },
            tag => Assert.Equal(expected.Select(image => image.GetString(tag)), derived.Select(image => image.GetString(tag))));
        Assert.Equal([3, 2, 1], derived.Select(image => image.GetInt32(InstanceNumber)));
        Assert.Equal([3, 2, 1], derived.Select(image => image.GetItem(SourceImageSequence)!.GetInt32(ReferencedFrameNumber)));
        Assert.Equal(sopClass, derived[0].GetItem(SourceImageSequence)!.GetString(ReferencedSOPClassUID));
        Assert.Equal((120, 251), (derived[0].GetInt32(KVP), derived[0].GetInt32(XRayTubeCurrent)));
        Assert.Equal(3, derived.DistinctBy(image => image.GetString(SOPInstanceUID)).Count());
    }

    [SkippableFact]
    public async Task Derived_frame_is_a_valid_ct_image()
    {
        using var scan = new Scan();
        scan.Add(EnhancedScan.Create());

        Assert.Empty(await Validator.ErrorsAsync(scan.Correct().Derived[1]));
    }

    [SkippableFact]
    public async Task Series_joined_by_gdcm_gives_the_pixels_of_its_single_frames()
    {
        using var plain = Scan.WithMetal();
        using var scan = new Scan();
        (await ProcessResult.RunAsync(Require.Program("gdcmtar", "libgdcm-tools"), "--enhance", "-i", plain.Folder.Path, "-o", scan.Folder.Path)).Succeeded();
        scan.Paths.AddRange(Directory.GetFiles(scan.Folder.Path, "new.dcm", SearchOption.AllDirectories));

        var (report, derived) = scan.Correct();

        Assert.Equal([1, 2, 3], report.Slices.Select(slice => slice.Frame));
        Assert.Equal(plain.Correct().Derived.Select(Scan.Words), derived.Select(Scan.Words));
        Assert.Empty((await Validator.ErrorsAsync(derived[1])).Except(await Validator.ErrorsAsync(scan.Paths[0])));
    }

    [Fact]
    public void Scanner_correction_is_recognised_in_a_functional_group()
    {
        var image = EnhancedScan.Create();
        image.GetItem(SharedFunctionalGroupsSequence)!.SetSequence(MetalArtifactReductionSequence, new DicomDataset().Set(MetalArtifactReductionApplied, "YES"));

        Assert.Contains("already", Eligibility.WhyNot(image, DicomTransferSyntax.ExplicitVRLittleEndian));
    }

    [Fact]
    public void Frame_that_is_left_out_is_reported()
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create();
        image.GetSequence(PerFrameFunctionalGroupsSequence)[2].SetSequence(CTImageFrameTypeSequence, new DicomDataset().Set(FrameType, @"ORIGINAL\PRIMARY\LOCALIZER\NONE"));
        scan.Add(image);

        var (report, derived) = scan.Correct();

        Assert.Equal(2, derived.Length);
        Assert.Contains("frame 3: it is a localizer", Assert.Single(report.Skipped).Reason);
    }

    [Fact]
    public void Frame_without_a_functional_group_fails_the_series()
    {
        using var scan = new Scan();
        var image = EnhancedScan.Create();
        scan.Add(image.SetSequence(PerFrameFunctionalGroupsSequence, image.GetSequence(PerFrameFunctionalGroupsSequence).Take(2)));

        var report = scan.Correct().Report;

        Assert.Equal(SeriesOutcome.Failed, report.Outcome);
        Assert.Contains("3 frames", report.Reason);
    }
}

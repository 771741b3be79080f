using MarNode.Dicom;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Series;

/// <summary>A corrected series has every slice once, under its own patient, or does not exist.</summary>
public class WholeSeriesTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Whichever_attribute_a_slice_lacks_the_series_is_corrected_whole_or_not_at_all(bool leftEmpty)
    {
        using var clean = Scan.WithMetal();
        var expected = clean.Correct().Derived.Select(Scan.Words).ToArray();
        var refused = new List<string?>();

        foreach (var element in Scan.Slice())
        {
            using var scan = Scan.WithMetal(OfSlice(3, image => _ = leftEmpty ? image.SetBytes(element.Tag, element.VR, default) : image.Remove(element.Tag)));
            Assert.Equal(scan.Paths.Order(), Assert.Single(CtFolder.Scan(scan.Folder.Path).Series).Paths.Order());

            var (report, derived) = scan.Correct();

            if (report.Outcome == SeriesOutcome.Corrected)
            {
                Assert.Equal(expected, report.Slices.Zip(derived).OrderBy(slice => slice.First.SourcePath).Select(slice => Scan.Words(slice.Second)));
                Assert.Single(derived.DistinctBy(image => image.GetString(SeriesInstanceUID)));
            }
            else
            {
                Assert.Empty(derived);
                Assert.Equal((SeriesOutcome.Failed, scan.Paths[2]), (report.Outcome, Assert.Single(report.Skipped).Path));
                refused.Add(element.Tag.Keyword);
            }
        }

        Assert.Equal(
            "SOPClassUID PatientID StudyInstanceUID SeriesInstanceUID Rows Columns PixelSpacing BitsAllocated PixelRepresentation RescaleIntercept PixelData",
            string.Join(' ', refused));
    }

    [Theory]
    [InlineData("ImageComments", "iMAR", "already reduced")]
    [InlineData("RescaleType", "MGML", "not HU")]
    [InlineData("PhotometricInterpretation", "RGB", "colour")]
    public void Slice_that_must_be_left_alone_keeps_its_series_from_being_corrected(string keyword, string value, string reason)
    {
        Assert.True(TryFromKeyword(keyword, out var tag));
        using var scan = Scan.WithMetal(OfSlice(1, image => image.Set(tag, value)));

        var (report, derived) = scan.Correct();

        Assert.Empty(derived);
        Assert.Matches($"would lack 1 of its slices.*{reason}", report.Reason);
    }

    [Fact]
    public void Coronal_series_is_left_alone_though_one_slice_has_lost_its_orientation()
    {
        using var scan = Scan.WithMetal(image => image.Set(ImageOrientationPatient, image.GetInt32(InstanceNumber) == 2 ? "" : @"1\0\0\0\0\-1"));

        Assert.Empty(scan.Correct().Derived);
    }

    [Fact]
    public void Pictures_that_are_no_part_of_the_stack_leave_no_hole()
    {
        using var scan = Scan.WithMetal();
        scan.Add(1, metal: true, image => image.Set(SOPInstanceUID, "1.2.1").Set(ImageType, @"DERIVED\PRIMARY\AXIAL\MAT_SPECIFIC"));
        scan.Add(4, metal: true, image => image.Set(ImageOrientationPatient, 1, 0, 0, 0, 0, -1).Set(ImageType, @"DERIVED\SECONDARY\REFORMATTED"));
        scan.Add(5, metal: true, image => image.Set(ImageType, @"DERIVED\SECONDARY\OTHER").Remove(ImagePositionPatient, ImageOrientationPatient, PixelSpacing));

        var (report, derived) = scan.Correct();

        Assert.Equal((3, 3), (derived.Length, report.Skipped.Count));
    }

    [Theory]
    [InlineData("PlanePositionSequence", 1, SeriesOutcome.Failed)]
    [InlineData("PixelValueTransformationSequence", 1, SeriesOutcome.Failed)]
    [InlineData("PlanePositionSequence", 3, SeriesOutcome.Ineligible)]
    [InlineData("PlaneOrientationSequence", 3, SeriesOutcome.Ineligible)]
    public void Frames_that_lack_a_functional_group_are_not_corrected(string keyword, int frames, SeriesOutcome outcome)
    {
        Assert.True(TryFromKeyword(keyword, out var tag));
        using var scan = new Scan();
        var image = EnhancedScan.Create().Set(ImagePositionPatient, 0, 0, 0);
        Assert.All(EnhancedScan.PerFrame(image).Take(frames).Append(EnhancedScan.Shared(image)), groups => groups.Remove(tag));
        scan.Add(image);

        var (report, derived) = scan.Correct();

        Assert.Empty(derived);
        Assert.Equal(outcome, report.Outcome);
        Assert.Matches("no position|no rescale", report.Reason);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Instance_counts_once_however_its_copy_was_saved(bool enhanced)
    {
        using var scan = new Scan();
        DicomDataset[] images = enhanced ? [EnhancedScan.Create()] : [Scan.Slice(0), Scan.Slice(1), Scan.Slice(2)];
        Array.ForEach(images, image => scan.Add(image));
        var once = scan.Correct().Report;
        Array.ForEach(images, image => scan.Add(image, DicomTransferSyntax.ImplicitVRLittleEndian));

        var twice = scan.Correct().Report;

        Assert.Equal(once.Slices, twice.Slices);
        Assert.Equal(once.MetalVolumeMm3, twice.MetalVolumeMm3);
        Assert.Equal(images.Length, twice.Skipped.Count(file => file.Reason.Contains("second copy", StringComparison.Ordinal)));
    }

    [Fact]
    public void Slices_that_were_all_given_one_uid_are_no_copies()
    {
        using var scan = Scan.WithMetal(image => image.Set(SOPInstanceUID, "1.2.3"));

        Assert.Equal(3, scan.Correct().Derived.DistinctBy(image => image.GetString(SOPInstanceUID)).Count());
    }

    [Theory]
    [InlineData("PatientID", "RIGHT")]
    [InlineData("PatientID", "")]
    [InlineData("PatientName", "Right^Name")]
    [InlineData("PatientBirthDate", "19500101")]
    [InlineData("IssuerOfPatientID", "OTHER HOSPITAL")]
    [InlineData("StudyInstanceUID", "1.2.3")]
    public void Same_images_under_another_identity_are_another_series_with_other_uids(string keyword, string value)
    {
        Assert.True(TryFromKeyword(keyword, out var tag));
        using var first = Scan.WithMetal();
        using var second = Scan.WithMetal(image => image.Set(tag, value));
        second.Paths.ForEach(path => File.Copy(path, first.Folder[$"again-{Path.GetFileName(path)}"]));

        DicomDataset[] derived = [.. first.Correct().Derived, .. second.Correct().Derived];

        Assert.Equal([3, 3], derived.CountBy(image => image.GetString(SeriesInstanceUID)!).Select(series => series.Value));
        Assert.Equal(6, derived.DistinctBy(image => image.GetString(SOPInstanceUID)).Count());
        Assert.Equal([3, 3], CtFolder.Scan(first.Folder.Path).Series.Select(series => series.Paths.Count));
    }

    [Theory]
    [InlineData(1000, 3, "air reads 0")]
    [InlineData(1024, 1, "air reads 0")]
    [InlineData(-1024, 3, "air reads -2000")]
    public void Series_whose_values_are_offset_is_left_alone_with_the_reason(int offsetHu, int slices, string reason)
    {
        using var scan = Scan.WithMetal(image => image.Set(RescaleIntercept, image.GetInt32(InstanceNumber) <= slices ? offsetHu : 0));

        var (report, derived) = scan.Correct();

        Assert.Empty(derived);
        Assert.Equal(SeriesOutcome.Ineligible, report.Outcome);
        Assert.Matches($"{slices} of 3 slices.*{reason}", report.Reason);
    }

    [Fact]
    public void Field_of_view_without_air_is_not_taken_for_an_offset()
    {
        static int SoftTissueAndBone(int pixel, int hu) => hu < -900 ? 200 + (pixel % 1100) : hu;
        using var scan = Scan.WithMetal(image => Scan.Restore(image, SoftTissueAndBone));

        Assert.Equal(SeriesOutcome.Corrected, scan.Correct().Report.Outcome);
    }

    private static Action<DicomDataset> OfSlice(int number, Action<DicomDataset> change) => image =>
    {
        if (image.GetInt32(InstanceNumber) == number)
        {
            change(image);
        }
    };
}

using System.Text;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Derived;

public class DerivedHeaderTests
{
    [Fact]
    public void Patient_study_and_geometry_are_those_of_the_source()
    {
        var (source, derived) = (Scan.Slice(1), Derive(_ => { }));

        DicomTag[] kept = [PatientName, PatientID, StudyInstanceUID, FrameOfReferenceUID, ImagePositionPatient, ImageOrientationPatient, PixelSpacing, InstanceNumber];
        Assert.All(kept, tag => Assert.Equal(source.GetString(tag) ?? "absent", derived.GetString(tag)));
        Assert.Equal(DicomUID.CTImageStorage, derived.GetString(SOPClassUID));
        Assert.Equal(@"DERIVED\SECONDARY\AXIAL", derived.GetString(ImageType));
        Assert.Equal("Pelvis MAR", derived.GetString(SeriesDescription));
    }

    [Theory]
    [InlineData("ISO_IR 100")]
    [InlineData("GB18030")]
    [InlineData(@"\ISO 2022 IR 87")]
    [InlineData("ISO_IR 9999")]
    public void Text_is_copied_as_bytes_with_its_character_set(string characterSet)
    {
        byte[] name = [0xD5, 0xC5, 0x5E, 0x1B, 0x24, 0x42, 0x3B, 0x33, 0xFF, 0x81];

        var derived = Derive(image => image.Set(SpecificCharacterSet, characterSet).SetBytes(PatientName, DicomVR.PN, name));

        Assert.Equal(name, derived.GetBytes(PatientName).ToArray());
        Assert.Equal(characterSet, derived.GetString(SpecificCharacterSet));
    }

    [Theory]
    [InlineData("", 0, "", 0)]
    [InlineData("x", 60, "x", 60)]
    [InlineData("x", 64, "x", 60)]
    [InlineData("€", 21, "€", 20)]
    [InlineData("ü", 64, "ü", 60)]
    [InlineData("𠮷", 61, "𠮷", 60)]
    public void Long_description_is_cut_between_characters_and_keeps_its_suffix(string character, int count, string kept, int keptCount)
    {
        var derived = Derive(image => image.Set(SeriesDescription, string.Concat(Enumerable.Repeat(character, count))));

        var text = new UTF8Encoding(false, throwOnInvalidBytes: true).GetString(derived.GetBytes(SeriesDescription).Span).TrimEnd();
        Assert.Equal($"{string.Concat(Enumerable.Repeat(kept, keptCount))} MAR".TrimStart(), text);
    }

    [Theory]
    [InlineData("3", "1003")]
    [InlineData("", "1000")]
    [InlineData("junk", "1000")]
    [InlineData("2147483647", "2147482647")]
    [InlineData("999999999999", "1000")]
    public void Series_number_is_offset_and_stays_an_integer_string(string source, string expected) =>
        Assert.Equal(expected, Derive(image => image.Set(SeriesNumber, source)).GetString(SeriesNumber));

    [Fact]
    public void Sources_that_differ_in_their_series_number_give_images_that_do_not()
    {
        var number = 9;
        using var scan = Scan.WithMetal(image => image.Set(SeriesNumber, number++));

        Assert.All(scan.Correct().Derived, image => Assert.Equal(1009, image.GetInt32(SeriesNumber)));
    }

    [Fact]
    public void Comments_say_that_tissue_is_estimated_and_name_the_original_series_before_the_sources_own()
    {
        var derived = Derive(image => image.Set(SpecificCharacterSet, "ISO_IR 100")
            .SetBytes(SeriesDescription, DicomVR.LO, Encoding.Latin1.GetBytes("Hüfte"))
            .SetBytes(ImageComments, DicomVR.LT, Encoding.Latin1.GetBytes("70 keV, spät")));

        Assert.Equal(
            "Tissue is estimated by metal artifact reduction. Read beside the original series 3 \"Hüfte\" "
            + $"({Scan.Slice().GetString(SeriesInstanceUID)}). 70 keV, spät",
            derived.GetString(ImageComments));
    }

    [Fact]
    public void Comments_stay_within_their_length_and_name_an_unlabelled_series_by_its_uid()
    {
        var derived = Derive(image => image.Remove([SeriesNumber, SeriesDescription]).Set(ImageComments, new string('ü', 5120)));

        Assert.Contains($"original series ({Scan.Slice().GetString(SeriesInstanceUID)}). üü", derived.GetString(ImageComments));
        Assert.EndsWith("ü", derived.GetString(ImageComments));
        Assert.InRange(derived.GetBytes(ImageComments).Length, 10_238, 10_240);
    }

    [SkippableTheory]
    [InlineData(@"ORIGINAL\PRIMARY\AXIAL\NONE", "NONE")]
    [InlineData(@"ORIGINAL\PRIMARY\AXIAL\NONE\MIXED", "MIXED")]
    [InlineData(@"DERIVED\PRIMARY\AXIAL\ENERGY_PROP_WT", "ENERGY_PROP_WT")]
    [InlineData(@"ORIGINAL\PRIMARY\AXIAL", "NONE")]
    public async Task A_multi_energy_blend_gains_no_error(string type, string fourthValue)
    {
        void Blend(DicomDataset image) => image.Set(ImageType, type.Split('\\')).Set(MultienergyCTAcquisition, "YES");
        var source = Scan.Slice(1);
        Blend(source);

        var derived = Derive(Blend);

        Assert.Equal(["DERIVED", "SECONDARY", "AXIAL", fourthValue], derived.GetStrings(ImageType));
        Assert.Empty((await Validator.ErrorsAsync(derived)).Except(await Validator.ErrorsAsync(source)));
    }

    [Fact]
    public void Derivation_names_the_settings_the_source_and_the_equipment()
    {
        var derived = Derive(image => image.SetSequence(ContributingEquipmentSequence, new DicomDataset().Set(Manufacturer, "Gateway")));

        Assert.Matches(@"^MarNode \d+\.\d+\.\d+ .*pipeline li\b.*threshold 2800 HU$", derived.GetString(DerivationDescription));
        var source = Assert.Single(derived.GetSequence(SourceImageSequence));
        Assert.Equal(Scan.Slice(1).GetString(SOPInstanceUID), source.GetString(ReferencedSOPInstanceUID));
        Assert.Equal(("121322", "DCM"), Purpose(source));
        var equipment = derived.GetSequence(ContributingEquipmentSequence);
        Assert.Equal(["Gateway", "MarNode"], equipment.Select(item => item.GetString(Manufacturer)));
        Assert.Equal(("109102", "DCM"), Purpose(equipment[1]));
    }

    [Fact]
    public void Lossy_compression_is_inherited_and_stale_values_go()
    {
        DicomTag[] sequences = [IconImageSequence, DigitalSignaturesSequence, MACParametersSequence, MetalArtifactReductionSequence];
        DicomTag[] numbers = [SmallestImagePixelValue, LargestImagePixelValue, SmallestPixelValueInSeries, LargestPixelValueInSeries];

        var derived = Derive(image =>
        {
            image.Set(LossyImageCompression, "01").Set(LossyImageCompressionRatio, 8);
            Array.ForEach(sequences, tag => image.SetSequence(tag, new DicomDataset()));
            Array.ForEach(numbers, tag => image.Set(tag, 7));
        });

        Assert.Equal(("01", "8"), (derived.GetString(LossyImageCompression), derived.GetString(LossyImageCompressionRatio)));
        Assert.DoesNotContain([.. sequences, .. numbers], derived.Contains);
    }

    [Fact]
    public void Retry_gives_the_same_uids_and_another_result_never_reuses_one()
    {
        using var scan = Scan.WithMetal();
        var first = scan.Correct().Derived;
        DicomDataset[][] others = [scan.Correct(Scan.Corrector("nmar")).Derived, scan.Correct(Scan.Corrector(thresholdHu: 2500)).Derived];

        Assert.Equal(Uids(first), Uids(scan.Correct().Derived));
        Assert.All(Uids(first), uid => Assert.True(uid.StartsWith("2.25.", StringComparison.Ordinal) && DicomUID.IsValid(uid)));
        Assert.Equal(3 * (1 + 3), others.Append(first).SelectMany(Uids).Distinct().Count());
        Assert.NotEqual(first[1].GetString(SOPInstanceUID), Derive(image => Scan.Restore(image, (_, value) => value + 1)).GetString(SOPInstanceUID));
        Assert.NotEqual(first[1].GetString(SOPInstanceUID), Derive(image => image.Set(PatientID, "merged")).GetString(SOPInstanceUID));
    }

    [Fact]
    public void Result_is_known_as_own_output_by_either_of_its_marks()
    {
        var derived = Derive(_ => { });

        Assert.False(Provenance.IsOwnOutput(Scan.Slice()));
        Assert.True(Provenance.IsOwnOutput(derived.Clone().Remove(DerivationDescription)));
        Assert.True(Provenance.IsOwnOutput(derived.Clone().Remove(ContributingEquipmentSequence)));
        Assert.Contains("own output", Eligibility.WhyNot(derived, DicomTransferSyntax.ExplicitVRLittleEndian));
    }

    [SkippableFact]
    public async Task New_and_derived_images_are_valid()
    {
        Assert.Empty(await Validator.ErrorsAsync(Scan.Slice()));
        Assert.Empty(await Validator.ErrorsAsync(Derive(_ => { })));
        Assert.Empty(await Validator.ErrorsAsync(Derive(image => image.Set(SeriesDescription, new string('ü', 32)))));
    }

    [SkippableTheory]
    [InlineData("real/spine-hardware")]
    [InlineData("real/dental")]
    [InlineData("real/chest-device")]
    [InlineData("real/no-metal")]
    public async Task Image_derived_from_a_real_scan_has_no_error_that_its_source_lacks(string folder)
    {
        using var scan = new Scan();
        scan.Paths.Add(Directory.GetFiles(Require.Shared(folder)).Order().First());

        var derived = Assert.Single(scan.Correct(adjust: job => job with { Continues = true }).Derived);

        Assert.Empty((await Validator.ErrorsAsync(derived)).Except(await Validator.ErrorsAsync(scan.Paths[0])));
    }

    private static DicomDataset Derive(Action<DicomDataset> change)
    {
        using var scan = Scan.WithMetal(change);
        return scan.Correct().Derived[1];
    }

    private static string[] Uids(DicomDataset[] series) => [.. series.Select(image => image.GetString(SeriesInstanceUID)!).Distinct(), .. series.Select(image => image.GetString(SOPInstanceUID)!)];

    private static (string?, string?) Purpose(DicomDataset item) =>
        (item.GetItem(PurposeOfReferenceCodeSequence)?.GetString(CodeValue), item.GetItem(PurposeOfReferenceCodeSequence)?.GetString(CodingSchemeDesignator));
}

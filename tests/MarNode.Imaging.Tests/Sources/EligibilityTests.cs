using MarNode.Dicom;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Tests.Sources;

public class EligibilityTests
{
    [Theory]
    [InlineData("SOPClassUID", "1.2.840.10008.5.1.4.1.1.4", "not a CT image")]
    [InlineData("SOPClassUID", "1.2.840.10008.5.1.4.1.1.88.67", "not a CT image")]
    [InlineData("SOPClassUID", DicomUID.SecondaryCaptureImageStorage, "secondary capture")]
    [InlineData("ImageType", @"ORIGINAL\PRIMARY\LOCALIZER", "localizer")]
    [InlineData("ImageType", @"DERIVED\SECONDARY\SCREEN SAVE", "dose report")]
    [InlineData("ImageType", @"DERIVED\PRIMARY\AXIAL\MAT_SPECIFIC", "multi-energy map")]
    [InlineData("ImageType", @"DERIVED\PRIMARY\AXIAL\IODINE", "multi-energy map")]
    [InlineData("ImageType", @"DERIVED\SECONDARY\AXIAL\MIP", "rendered")]
    [InlineData("SeriesDescription", "Iodine(Water) 2.5mm", "multi-energy map")]
    [InlineData("SeriesDescription", "Abd_Iodine_Map", "multi-energy map")]
    [InlineData("SeriesDescription", "AbdIodineMap70", "multi-energy map")]
    [InlineData("SeriesDescription", "DEIODINEMAPS", "multi-energy map")]
    [InlineData("SeriesDescription", "iodine-density", "multi-energy map")]
    [InlineData("SeriesDescription", "Abd.Iodine.no.Water", "multi-energy map")]
    [InlineData("SeriesDescription", "Water(Iodine)", "multi-energy map")]
    [InlineData("SeriesDescription", "Abd_Z-eff_3mm", "multi-energy map")]
    [InlineData("SeriesDescription", "AbdEffectiveZ", "multi-energy map")]
    [InlineData("SeriesDescription", "Pelvis_ElectronDensity", "multi-energy map")]
    [InlineData("SeriesDescription", "PelvisMAR", "already")]
    [InlineData("SeriesDescription", "HipiMAR", "already")]
    [InlineData("ImageType", @"ORIGINAL\PRIMARY\AXIAL\THIN_MIP", "rendered")]
    [InlineData("RescaleType", "MGML", "MGML, not HU")]
    [InlineData("RescaleIntercept", "", "no rescale")]
    [InlineData("PhotometricInterpretation", "RGB", "colour")]
    [InlineData("PixelSpacing", @"0\0", "pixel spacing")]
    [InlineData("PixelSpacing", @"1e-9\1e-9", "limits")]
    [InlineData("NumberOfFrames", "2", "several frames")]
    [InlineData("MetalArtifactReductionApplied", "YES", "already")]
    [InlineData("SeriesDescription", "Hip 3.0 Br40 iMAR", "iMAR in SeriesDescription")]
    [InlineData("SeriesDescription", "pelvis_mar_2mm", "already")]
    [InlineData("SeriesDescription", "O-MAR, iDose (3)", "O-MAR")]
    [InlineData("SeriesDescription", "GSI MARs 70keV", "MARs")]
    [InlineData("ImageComments", "SEMAR", "SEMAR in ImageComments")]
    [InlineData("ConvolutionKernel", @"Br40\iMAR", "ConvolutionKernel")]
    [InlineData("ImageType", @"ORIGINAL\PRIMARY\AXIAL\MAR", "ImageType")]
    public void Object_is_refused_with_its_reason(string keyword, string value, string reason) => Assert.Contains(reason, WhyNot(With(keyword, value)));

    [Theory]
    [InlineData("ImageType", @"ORIGINAL\PRIMARY\AXIAL")]
    [InlineData("ImageType", @"DERIVED\PRIMARY\AXIAL\VMI")]
    [InlineData("SeriesDescription", "Bone marrow, fiducial markers, palmar")]
    [InlineData("SeriesDescription", "Abdomen with iodine")]
    [InlineData("SeriesDescription", "Hip no MAR")]
    [InlineData("SeriesDescription", "Hip without O-MAR")]
    [InlineData("SeriesDescription", "iMAR off")]
    [InlineData("ImageComments", "Dr Omar, MARÍA, 12 MAR 2024")]
    [InlineData("SeriesDescription", "Hip no iMAR")]
    [InlineData("SeriesDescription", "HipNoMAR")]
    [InlineData("SeriesDescription", "Hip_nonSEMAR")]
    [InlineData("SeriesDescription", "Iodine 350, effective zone, Herz Effusion")]
    [InlineData("RescaleType", "")]
    [InlineData("RescaleType", "US")]
    [InlineData("RescaleType", "unspecified")]
    [InlineData("RescaleType", "H.U.")]
    [InlineData("ImagePositionPatient", "")]
    public void Ordinary_image_is_accepted(string keyword, string value) => Assert.Null(WhyNot(With(keyword, value)));

    [Theory]
    [InlineData("YES", "Hip", false)]
    [InlineData("NO", "Hip MAR protocol", true)]
    public void Standard_attribute_outranks_words(string applied, string description, bool accepted)
    {
        var image = With("SeriesDescription", description)
            .SetSequence(DicomTag.MetalArtifactReductionSequence, new DicomDataset().Set(DicomTag.MetalArtifactReductionApplied, applied));

        Assert.Equal(accepted, WhyNot(image) is null);
    }

    [Fact]
    public void Coronal_reformat_is_refused_but_a_tilted_gantry_is_not()
    {
        var derived = With("ImageType", @"DERIVED\SECONDARY\AXIAL");

        Assert.Contains("reformatted", WhyNot(derived.Set(DicomTag.ImageOrientationPatient, 1, 0, 0, 0, 0, -1)));
        Assert.Null(WhyNot(derived.Set(DicomTag.ImageOrientationPatient, 1, 0, 0, 0, 0.866, -0.5)));
    }

    [Theory]
    [InlineData(90, "", false)]
    [InlineData(90, "0", false)]
    [InlineData(45, "", false)]
    [InlineData(20, "0", false)]
    [InlineData(20, "", true)]
    [InlineData(20, "-20", true)]
    [InlineData(30, "30", true)]
    [InlineData(1, "0", true)]
    public void Original_slice_is_corrected_only_in_a_plane_that_the_gantry_had(double degrees, string gantryTilt, bool accepted)
    {
        var (sine, cosine) = double.SinCos(double.DegreesToRadians(degrees));

        var image = With("GantryDetectorTilt", gantryTilt).Set(DicomTag.ImageOrientationPatient, 1, 0, 0, 0, cosine, -sine);

        Assert.Equal(accepted, WhyNot(image) is null);
    }

    [Theory]
    [InlineData("ImageType", "", true)]
    [InlineData("ImageType", @"DERIVED\SECONDARY\AXIAL", false)]
    [InlineData("MultienergyCTAcquisition", "NO", true)]
    [InlineData("MultienergyCTAcquisition", "YES", false)]
    public void Unspecified_unit_is_hu_only_in_an_original_single_energy_image(string keyword, string value, bool accepted) =>
        Assert.Equal(accepted, WhyNot(With(keyword, value).Set(DicomTag.RescaleType, "US")) is null);

    [Theory]
    [InlineData("1.2.840.10008.1.2.4.110", "JPEG XL")]
    [InlineData("1.2.3.4.5", "1.2.3.4.5")]
    public void Syntax_that_cannot_be_decoded_is_named(string uid, string name) => Assert.Contains(name, Eligibility.WhyNot(Scan.Slice(), DicomTransferSyntax.FromUid(uid)));

    private static DicomDataset With(string keyword, string value)
    {
        Assert.True(DicomTag.TryFromKeyword(keyword, out var tag));
        return Scan.Slice().Set(tag, value);
    }

    private static string? WhyNot(DicomDataset image) => Eligibility.WhyNot(image, DicomTransferSyntax.ExplicitVRLittleEndian);
}

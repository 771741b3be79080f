namespace MarNode.Dicom.Tests.Data;

public sealed class DicomDatasetTests
{
    [Theory]
    [InlineData(" 1.5\\-2e1 ", new[] { 1.5, -20 })]
    [InlineData("+3\0", new[] { 3.0 })]
    [InlineData("0,75", new[] { 0.75 })]
    [InlineData("1\\abc", new double[0])]
    [InlineData("NaN", new double[0])]
    [InlineData("  ", new double[0])]
    public void Decimal_strings_are_read_or_left_alone(string text, double[] numbers) =>
        Assert.Equal(numbers, new DicomDataset().SetBytes(DicomTag.PixelSpacing, DicomVR.DS, Wire.Text(text)).GetDoubles(DicomTag.PixelSpacing));

    [Theory]
    [InlineData(1.0 / 3, "0.33333333333333")]
    [InlineData(-1.2345678901234567e-100, "-1.23456789E-100")]
    [InlineData(0, "0")]
    public void Decimal_strings_fit_16_bytes(double number, string text) =>
        Assert.Equal(text, new DicomDataset().Set(DicomTag.SliceLocation, number).GetString(DicomTag.SliceLocation));

    [Fact]
    public void Values_of_the_wrong_kind_read_as_nothing()
    {
        var dataset = Samples.Image().SetBytes(DicomTag.Rows, DicomVR.US, new byte[1]).Set(DicomTag.SeriesNumber, "99999999999");

        Assert.Null(dataset.GetInt32(DicomTag.Rows));
        Assert.Null(dataset.GetInt32(DicomTag.SeriesNumber));
        Assert.Null(dataset.GetDouble(DicomTag.ImagePositionPatient, 3));
        Assert.Null(dataset.GetString(DicomTag.SourceImageSequence));
        Assert.Empty(dataset.GetSequence(DicomTag.Columns));
    }

    [Fact]
    public void Text_is_padded_as_its_vr_asks_and_split_only_where_it_has_several_values()
    {
        var dataset = new DicomDataset().Set(DicomTag.SOPInstanceUID, "1.2").Set(DicomTag.ImageType, "A", "", "BC").Set(DicomTag.ImageComments, " a\\b");

        Assert.Equal("1.2\0"u8, dataset.GetBytes(DicomTag.SOPInstanceUID).Span);
        Assert.Equal("A\\\\BC "u8, dataset.GetBytes(DicomTag.ImageType).Span);
        Assert.Equal(["A", "", "BC"], dataset.GetStrings(DicomTag.ImageType));
        Assert.Equal([" a\\b"], dataset.GetStrings(DicomTag.ImageComments));
    }

    [Fact]
    public void Changing_a_clone_at_any_depth_leaves_the_original()
    {
        var original = Samples.Image();

        original.Clone().Remove(DicomTag.Rows).GetItem(DicomTag.SourceImageSequence)!.Set(DicomTag.Rows, 1);

        Assert.Equal(Samples.Dump(Samples.Image()), Samples.Dump(original));
    }
}

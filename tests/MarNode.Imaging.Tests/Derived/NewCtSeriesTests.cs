using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Sources;
using MarNode.Tomography;

namespace MarNode.Imaging.Tests.Derived;

public class NewCtSeriesTests
{
    [Fact]
    public void Saved_slices_come_back_in_whole_hu_without_wrapping()
    {
        using var folder = new TempFolder();
        var hu = new Image(new ImageGrid(3, 2, 1 / 3.0), [-1000.4f, 0.6f, 3071, 1e6f, -1e6f, 12]);

        var slices = CtSeries.Read(new NewCtSeries("seed", "Test") { SliceThicknessMm = 0.7 }.Save(folder["new"], [hu, hu])).Slices;

        Assert.Equal([0, 0.7], slices.Select(slice => slice.PositionMm));
        Assert.Equal([-1000, 1, 3071, 32767, -32768, 12], slices[1].ReadPixels().Hu.Pixels);
        Assert.All(DicomFile.Open(slices[0].Path).Dataset.GetStrings(DicomTag.PixelSpacing), text => Assert.InRange(text.Length, 10, 16));
    }

    [Fact]
    public void Pixel_that_is_not_a_number_is_refused() =>
        Assert.Throws<ArgumentException>(() => new NewCtSeries("seed", "Test").CreateSlice(new Image(new ImageGrid(1, 1, 1), [float.NaN]), 0));
}

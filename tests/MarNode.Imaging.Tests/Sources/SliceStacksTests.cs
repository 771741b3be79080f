using MarNode.Dicom;
using MarNode.Imaging.Sources;
using static MarNode.Dicom.DicomTag;

namespace MarNode.Imaging.Tests.Sources;

public class SliceStacksTests
{
    [Fact]
    public void Tilted_slices_are_sorted_along_their_normal_whatever_their_numbers()
    {
        DicomDataset Tilted(int number, double y, double z) => At(number, 0).Set(ImageOrientationPatient, 1, 0, 0, 0, 0.8, -0.6).Set(ImagePositionPatient, 0, y, z);

        Assert.Equal("3 1 2", Stacks(Tilted(1, 0, 0), Tilted(2, 10, -1), Tilted(3, -10, 1)));
    }

    [Fact]
    public void Other_sizes_and_spacings_make_other_stacks() =>
        Assert.Equal("1 4|2|3", Stacks(At(1, 0), At(2, 1).Set(Rows, 32), At(3, 2).Set(PixelSpacing, 1, 1), At(4, 3).Set(PixelSpacing, 2.0001, 2.0001)));

    [Fact]
    public void Overlapping_acquisitions_stay_apart() => Assert.Equal("1 2|3 4", Stacks(At(1, 0), At(2, 2), At(3, 1, acquisition: 2), At(4, 3, acquisition: 2)));

    [Fact]
    public void Rotations_of_a_step_and_shoot_scan_join() => Assert.Equal("4 3 2 1", Stacks(At(1, 3), At(2, 2), At(3, 1, acquisition: 2), At(4, 0, acquisition: 2)));

    [Fact]
    public void Repeated_positions_of_one_acquisition_are_dealt_into_passes() => Assert.Equal("1 2|3 4", Stacks(At(4, 5), At(1, 0), At(3, 0), At(2, 5)));

    [Theory]
    [InlineData(false, new double[] { 5, 0, 2.51, 7.5, 5 })]
    [InlineData(false, new double[] { 0 })]
    [InlineData(true, new double[] { 0, 2.5, 7.5 })]
    public void Missing_slice_shows_as_a_gap(bool gap, double[] positions) =>
        Assert.Equal(gap, SlicePlace.HasGap([.. positions.Select(z => SlicePlace.Of(At(1, z))!), SlicePlace.Of(At(9, 100).Set(Rows, 32))!]));

    private static DicomDataset At(int number, double z, int acquisition = 1) => Scan.Slice(number - 1).Set(ImagePositionPatient, 0, 0, z).Set(AcquisitionNumber, acquisition);

    private static string Stacks(params DicomDataset[] images) => string.Join(
        '|',
        SliceStacks.Of(images.Select(image => new SourceSlice("", null, image, () => throw new InvalidOperationException())))
            .Select(stack => string.Join(' ', stack.Select(slice => slice.InstanceNumber))));
}

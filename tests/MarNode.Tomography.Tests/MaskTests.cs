namespace MarNode.Tomography.Tests;

public class MaskTests
{
    [Theory]
    [InlineData(1, 5)]
    [InlineData(1.5, 9)]
    [InlineData(2, 13)]
    public void Dilation_makes_a_disc_of_a_point_and_erosion_undoes_it(double radius, int pixels)
    {
        var point = new Mask(9, 9);
        point[4, 4] = true;

        var disc = point.Dilate(radius);

        Assert.Equal(pixels, disc.Count);
        Assert.Equal(point.Values, disc.Erode(radius).Values);
    }

    [Fact]
    public void Runs_reach_both_ends_of_a_row()
    {
        var mask = new Image(new ImageGrid(6, 1, 1), [1, 1, 0, 1, 0, 1]).Where(value => value > 0);

        Assert.Equal([(0, 2), (3, 4), (5, 6)], mask.Runs(0));
        Assert.Equal([(2, 3), (4, 5)], mask.Invert().Runs(0));
    }
}

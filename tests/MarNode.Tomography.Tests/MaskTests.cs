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
        Assert.Equal(point.Runs(), disc.Erode(radius).Runs());
    }

    [Theory]
    [InlineData(1, 70)]
    [InlineData(64, 3)]
    [InlineData(131, 9)]
    public void A_mask_behaves_as_its_pixels_do_one_by_one(int width, int height)
    {
        var random = new Random(width);
        var image = new Image(new ImageGrid(width, height, 1)).Map(_ => random.Next(10));
        var pixels = Enumerable.Range(0, width * height).ToArray();
        bool IsIn(int i) => image.Pixels[i] is >= 3 and <= 4;
        double Distance(int i, int j) => double.Hypot(i % width - j % width, i / width - j / width);

        var mask = Mask.Within(image.Pixels, width, 3, 4);

        Assert.Equal(pixels.Where(IsIn), mask.Runs().SelectMany(run => Enumerable.Range(run.Y * width + run.Start, run.Length)));
        Assert.Equal(pixels.Count(i => !IsIn(i)), mask.Invert().Count);
        Assert.Equal(pixels.Count(i => i / width == 1 && i % width >= width / 3 && IsIn(i)), mask.CountIn(new PixelRun(1, width / 3, width)));
        var grown = mask.Dilate(1.5);
        Assert.All(pixels, i => Assert.Equal(pixels.Any(j => IsIn(j) && Distance(i, j) <= 1.5), grown[i]));
    }

    [Fact]
    public void A_run_that_overhangs_its_row_stays_out_of_the_others()
    {
        var mask = new Mask(70, 3);

        mask.Add(new PixelRun(1, -5, 200));

        Assert.Equal([new PixelRun(1, 0, 70)], mask.Runs());
    }

    [Fact]
    public void Runs_reach_both_ends_of_a_row()
    {
        var mask = new Image(new ImageGrid(6, 1, 1), [1, 1, 0, 1, 0, 1]).Where(value => value > 0);

        Assert.Equal([(0, 2), (3, 4), (5, 6)], mask.Runs(0));
        Assert.Equal([(2, 3), (4, 5)], mask.Invert().Runs(0));
    }
}

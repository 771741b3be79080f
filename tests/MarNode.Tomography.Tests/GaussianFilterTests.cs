namespace MarNode.Tomography.Tests;

public class GaussianFilterTests
{
    [Theory]
    [InlineData(45, 20)]
    [InlineData(64, 3)]
    [InlineData(1, 9)]
    public void A_blur_in_place_is_the_weighted_mean_with_a_repeated_border(int width, int height)
    {
        var random = new Random(1);
        var image = new Image(new ImageGrid(width, height, 1)).Map(_ => random.NextSingle());
        var window = (from dx in Enumerable.Range(-6, 13) from dy in Enumerable.Range(-6, 13) select (dx, dy, Weight: Math.Exp(-(dx * dx + dy * dy) / 8.0))).ToArray();
        var blurred = image.Clone();

        GaussianFilter.Apply(blurred, 2, blurred);

        Assert.All(blurred.Pixels, (value, i) => Assert.Equal(
            window.Sum(at => at.Weight * image[Math.Clamp(i % width + at.dx, 0, width - 1), Math.Clamp(i / width + at.dy, 0, height - 1)]) / window.Sum(at => at.Weight), value, 1e-5));
    }
}

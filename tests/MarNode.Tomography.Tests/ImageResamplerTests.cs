namespace MarNode.Tomography.Tests;

public class ImageResamplerTests
{
    [Theory]
    [InlineData(70, 41, 0.3)]
    [InlineData(21, 30, 1.0)]
    [InlineData(20, 20, 1.3)]
    public void A_smooth_image_keeps_its_values_and_its_place(int width, int height, double pixelMm)
    {
        var wanted = new ImageGrid(width, height, pixelMm);

        var resampled = Wave(new ImageGrid(61, 50, 1)).Resample(wanted);

        Assert.InRange((resampled - Wave(wanted)).Pixels.Max(Math.Abs), 0, 0.01);
    }

    private static Image Wave(ImageGrid grid) =>
        new(grid, [.. Enumerable.Range(0, grid.Width * grid.Height).Select(i => (float)Math.Sin(0.3 * grid.XMm(i % grid.Width) + 0.1 * grid.YMm(i / grid.Width) + 1))]);
}

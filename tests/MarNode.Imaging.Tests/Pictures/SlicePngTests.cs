using MarNode.Imaging.Pictures;
using MarNode.Tomography;
using SkiaSharp;

namespace MarNode.Imaging.Tests.Pictures;

public class SlicePngTests
{
    private static readonly Image Before = new(new ImageGrid(3, 1, 1), [-1000, 40, 3000]);

    [Fact]
    public void Comparison_shows_before_after_and_difference_side_by_side()
    {
        using var png = SKBitmap.Decode(SlicePng.Comparison(Before, new Image(Before.Grid, [-1000, 240, 2800]), HuWindow.SoftTissue));

        Assert.Equal([0, 128, 255, 0, 0, 0, 0, 0, 255, 255, 0, 0, 0, 0, 128, 255, 0], png.Pixels.Select(pixel => (int)pixel.Red));
    }

    [Fact]
    public void Metal_mask_is_transparent_but_for_the_metal()
    {
        using var png = SKBitmap.Decode(SlicePng.MetalMask(Before, 2800));

        Assert.Equal([0, 0, 255], png.Pixels.Select(pixel => (int)pixel.Alpha));
    }
}

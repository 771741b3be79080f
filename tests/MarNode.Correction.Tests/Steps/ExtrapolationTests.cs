using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public class ExtrapolationTests
{
    [Fact]
    public void A_deep_gap_is_filled_from_the_nearer_side_and_known_pixels_stay()
    {
        var image = new Image(new ImageGrid(40, 9, 1));
        for (var i = 0; i < image.Pixels.Length; i++)
        {
            image.Pixels[i] = (i % 40) switch { < 5 => 100, < 35 => -1, _ => 200 };
        }

        image.Pixels.AsSpan().Extrapolate(image.AtMost(0));

        Assert.All(Enumerable.Range(0, 9), y => Assert.Equal([100, 100, 200, 200], new[] { image[4, y], image[12, y], image[30, y], image[35, y] }));
        Assert.InRange(image[19, 4], 110, 150);
    }

    [Fact]
    public void Without_a_known_pixel_nothing_changes()
    {
        var image = new Image(new ImageGrid(2, 2, 1), [1, 2, 3, 4]);

        image.Pixels.AsSpan().Extrapolate(image.AtLeast(0));

        Assert.Equal([1, 2, 3, 4], image.Pixels);
    }
}

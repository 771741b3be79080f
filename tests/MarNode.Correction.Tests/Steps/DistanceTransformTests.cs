using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public class DistanceTransformTests
{
    [Fact]
    public void Depth_is_the_distance_to_the_nearest_pixel_outside_up_to_the_limit()
    {
        var mask = new Mask(40, 30) { [3, 12] = true, [20, 27] = true, [28, 20] = true }.Dilate(8.5);
        var outside = mask.Invert().Indices();

        var depth = new DistanceTransform(mask, 7);

        Assert.All(mask.Indices(), i => Assert.Equal(Math.Min(7, outside.Min(j => double.Hypot(i % 40 - j % 40, i / 40 - j / 40))), depth[i], 1e-5));
        Assert.Equal(7, depth.Greatest);
    }
}

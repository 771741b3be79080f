using System.Numerics.Tensors;
using MarNode.Correction.Auto;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto;

public class TotalVariationTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(45)]
    public void Without_edges_the_force_on_a_pixel_is_the_sum_of_its_steps_to_readable_neighbours(int width)
    {
        var random = new Random(1);
        var image = new Image(new ImageGrid(width, 30, 1)).Map(_ => random.Next(100));
        var (readable, force) = (image.AtLeast(10), new float[image.Pixels.Length]);
        using var space = new Workspace();
        var roughness = new TotalVariation(readable, new Mask(width, 30), space);
        float Step(int x, int y, int toX, int toY) => (uint)toX < width && toY >= 0 && readable[x, y] && readable[toX, toY] ? image[x, y] - image[toX, toY] : 0;

        roughness.Linearize(image.Pixels, edgeHu: 1e9f, EdgePenalty.Linear, levelWeight: 0, force);

        Assert.All(Enumerable.Range(0, 20 * width).Select(i => (X: i % width, Y: i / width)), at =>
            Assert.Equal(Step(at.X, at.Y, at.X - 1, at.Y) + Step(at.X, at.Y, at.X + 1, at.Y) + Step(at.X, at.Y, at.X, at.Y - 1) + Step(at.X, at.Y, at.X, at.Y + 1), force[at.Y * width + at.X], 1e-2));
        // The cost is then a quadratic form, so its slope and its curvature along the image itself are equal.
        var (curvatures, slopes) = roughness.Derivatives([image.Pixels], force);
        Assert.All([curvatures[0, 0], slopes[0], roughness.Curvature(image.Pixels)], value => Assert.Equal(1, value / TensorPrimitives.Dot(force, image.Pixels), 1e-4));
    }
}

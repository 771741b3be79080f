using System.Numerics;
using MarNode.Simulation.Shapes;

namespace MarNode.Simulation.Tests.Shapes;

public sealed class ShapeTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(37)]
    [InlineData(90)]
    [InlineData(200)]
    public void Crossings_of_an_ellipse_lie_on_it(float degrees)
    {
        var normal = new Vector2(float.CosPi(degrees / 180), float.SinPi(degrees / 180));
        var offset = Vector2.Dot(normal, new Vector2(11, -4));
        var crossings = new float[Shape.MostCrossings];

        Assert.Equal(2, new Ellipse(10, -5, 8, 3, 30).Cross(normal, offset, crossings));
        Assert.All(crossings[..2], along =>
        {
            var local = Vector2.Transform(offset * normal + along * new Vector2(-normal.Y, normal.X) - new Vector2(10, -5), Matrix3x2.CreateRotation(-MathF.PI / 6));
            Assert.Equal(1, (local / new Vector2(8, 3)).Length(), 1e-4);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(45)]
    [InlineData(73)]
    public void Chords_of_a_bar_add_up_to_its_area_even_through_its_corners(float degrees)
    {
        var (bar, crossings, area) = (Polygon.Bar(0, 0, 8, 4), new float[Shape.MostCrossings], 0.0);
        for (var offset = -8f; offset < 8; offset += 1 / 64f)
        {
            var count = bar.Cross(new Vector2(float.CosPi(degrees / 180), float.SinPi(degrees / 180)), offset, crossings);
            Assert.True(count is 0 or 2);
            area += count == 0 ? 0 : (crossings[1] - crossings[0]) / 64;
        }

        Assert.Equal(32, area, 0.01);
    }

    [Fact]
    public void A_concave_outline_leaves_its_hollow_out_when_mirrored_or_inset()
    {
        var hook = Polygon.Smooth((10, 0), (40, 0), (40, 10), (20, 10), (20, 30), (40, 30), (40, 40), (10, 40));

        Assert.True(hook.Contains(new Vector2(30, 5)) && hook.Mirrored().Contains(new Vector2(-30, 5)));
        Assert.False(hook.Contains(new Vector2(30, 20)));
        Assert.True(hook.Mirrored().Contains(new Vector2(-10, 20)) && !hook.Mirrored().Inset(4).Contains(new Vector2(-10, 20)));
    }
}

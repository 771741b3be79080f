using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Steps;

public class MetalTraceTests
{
    [Theory]
    [InlineData("equiangular")]
    [InlineData("flat")]
    [InlineData("parallel")]
    public void The_trace_holds_exactly_the_rays_that_cross_a_block_far_from_the_axis(string detector)
    {
        ScanGeometry geometry = detector switch
        {
            "equiangular" => new EquiangularGeometry(90, 400, 200, 0.003),
            "flat" => new FlatGeometry(90, 400, 200, 400, 1.3),
            _ => new ParallelGeometry(90, 400, 0.57),
        };
        var (grid, block) = (new ImageGrid(100, 100, 2), new Mask(100, 100));
        block.Add(Enumerable.Range(80, 6).Select(y => new PixelRun(y, 83, 86)));
        var corners = (from x in new[] { 82.5, 85.5 } from y in new[] { 79.5, 85.5 } select (X: grid.XMm(x), Y: grid.YMm(y))).ToArray();
        var crossing = new Mask(geometry.Channels, geometry.Views);
        for (var i = 0; i < geometry.Channels * geometry.Views; i++)
        {
            var (angle, offsetMm) = geometry.RayOf(i / geometry.Channels, i % geometry.Channels);
            crossing[i] = corners.Select(corner => corner.X * Math.Cos(angle) + corner.Y * Math.Sin(angle) > offsetMm).Distinct().Count() == 2;
        }

        Assert.Equal(crossing.Runs(), MetalTrace.Of(block, geometry.CreateProjector(grid)).Runs());
    }
}

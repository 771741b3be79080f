using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto.Learned;

public class MetalShadowTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(88, 40)]
    [InlineData(159, 127)]
    [InlineData(16, 120)]
    public void A_disc_shades_the_share_of_directions_in_which_it_is_seen(int x, int y)
    {
        const int discX = 48, discY = 40, radius = 14;
        var (grid, geometry) = (new ImageGrid(160, 128, 1), new ParallelGeometry(720, 300, 0.8));
        var disc = new Mask(grid.Width, grid.Height) { [discY * grid.Width + discX] = true }.Dilate(radius);
        var shares = new Image(grid);

        MetalShadow.Of(MetalTrace.Of(disc, geometry.CreateProjector(grid)), geometry, grid, shares.Pixels);

        Assert.Equal(1, shares[discX, discY], 1e-5);
        Assert.Equal(2 * Math.Asin((radius + 0.4) / double.Hypot(x - discX, y - discY)) / Math.PI, shares[x, y], 0.01);
    }
}

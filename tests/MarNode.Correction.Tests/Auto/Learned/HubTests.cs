using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto.Learned;

public class HubTests
{
    private static readonly ImageGrid Grid = new(256, 64, 1);

    [Fact]
    public void The_two_largest_implants_share_the_slice_and_close_parts_are_one()
    {
        var metal = new Mask(Grid.Width, Grid.Height);
        metal.Add([new(30, 20, 26), new(30, 30, 36), new(30, 120, 122), new(30, 220, 228)]);
        using var space = new Workspace();

        var shares = Array.ConvertAll(Hub.Of(metal, Grid, pixelMm: 1, space), hub => new Image(Grid, hub.Shares.ToArray()));

        Assert.Equal(2, shares.Length);
        Assert.InRange(shares[0][27, 30], 0.99, 1);
        Assert.InRange(shares[1][223, 30], 0.99, 1);
        Assert.All((shares[0] + shares[1]).Pixels, sum => Assert.Equal(1, sum, 1e-5));
    }
}

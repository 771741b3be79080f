using System.Numerics;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Simulation.Tests.Shapes;

public sealed class SolidTests
{
    private static readonly Vector3 Centre = new(3, -2, 1), Axis = Vector3.Normalize(new(1, 2, -2));
    private static readonly Vector3 Half = new(4, 6, 9);

    [Theory]
    [InlineData("ellipsoid", 4 * Math.PI / 3 * 216, 0)]
    [InlineData("dome", 2 * Math.PI / 3 * 216, 9 * 3 / 8.0)]
    [InlineData("box", 8 * 216, 0)]
    [InlineData("rod", Math.PI * 16 * 18, 0)]
    public void Its_cuts_add_up_to_its_volume_around_its_centre_of_mass(string kind, double volume, double alongAxisMm)
    {
        var solid = kind switch
        {
            "ellipsoid" => Solid.Ellipsoid(Centre, Half, Axis, 25),
            "dome" => Solid.Ellipsoid(Centre, Half, Axis, 25) with { Cut = (0, 1) },
            "box" => Solid.Box(Centre, Half, Axis, 25),
            _ => Solid.Rod(Centre - 9 * Axis, Centre + 9 * Axis, 4),
        };
        var grid = new ImageGrid(40, 36, 1);
        var (mass, moment) = (0f, Vector3.Zero);
        var (low, high) = solid.Extent(Vector3.UnitZ);

        for (var z = low + 0.05f; z < high; z += 0.1f)
        {
            var cut = new Image(grid);
            solid.Cover(cut, z, 0.1f);
            foreach (var (i, share) in cut.Pixels.Index())
            {
                mass += share;
                moment += share * new Vector3((float)grid.XMm(i % 40), (float)grid.YMm(i / 40), z);
            }
        }

        Assert.Equal(1, mass / volume, 0.003);
        Assert.InRange(Vector3.Distance(moment / mass, Centre + (float)alongAxisMm * Axis), 0, 0.02);
    }
}

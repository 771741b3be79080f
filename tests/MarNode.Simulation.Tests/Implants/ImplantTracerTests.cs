using System.Numerics;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Tests.Implants;

public sealed class ImplantTracerTests
{
    private static readonly MetalPart[] Parts =
    [
        new(Solid.Ball(new(60, -30, 2), 14), Material.Steel),
        new(Solid.Ball(new(60, -30, 2), 9) with { Cut = (0, 1) }, Material.Steel, -1),
        new(Solid.Rod(new(-90, 10, -20), new(-60, 50, 25), 3), Material.Titanium, 0.4f),
        new(Solid.Box(new(0, 110, -6), new(9, 2, 5), new(1, 1, 1), 30), Material.Titanium),
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_cell_has_the_mean_chord_of_single_rays_up_its_height(bool isFlat)
    {
        FanGeometry fan = isFlat
            ? new FlatGeometry(7, 150, 500, 900, 3.5)
            : new EquiangularGeometry(7, 150, 500, 0.004);
        var cone = new ConeGeometry(fan, 900, 24, 3) { TableMmPerTurn = 20, SourceZMm = -10 };
        var tracer = new ImplantTracer(Parts, cone, aperture: 0);
        for (var view = 0; view < cone.Views; view++)
        {
            var found = new Sinogram(cone.Rows, cone.Channels);
            foreach (var (row, channels, metal) in tracer.Trace(view, Enumerable.Range(0, cone.Rows)))
            {
                var lengths = Enumerable.Range(0, metal.Rays).Select(ray => metal.LengthsMm.Sum(mm => mm?[ray] ?? 0));
                metal.AverageOverChannels([.. lengths], found.View(row)[channels]);
            }

            Assert.True(found.Values.Max() > 20);
            Assert.All(found.Values.Index(), cell => Assert.Equal(
                new[] { -3, -1, 1, 3 }.Average(up => Chord(cone, view, cell.Index % 150, cell.Index / 150 + up / 8.0)),
                cell.Item,
                0.03));
        }
    }

    private static double Chord(ConeGeometry cone, int view, int channel, double row)
    {
        var (sin, cos) = Math.SinCos(cone.SourceAngleOf(view));
        var source = new Vector3((float)(-500 * sin), (float)(500 * cos), (float)cone.SourceZMmOf(view));
        (sin, cos) = Math.SinCos(cone.RayOf(view, channel).Angle);
        var way = Vector3.Normalize(new Vector3((float)sin, (float)-cos, (float)cone.SlopeOf(row, channel)));
        return Parts.Sum(part =>
            part.Solid.Cross(source, way) is var (from, to) && from < to ? part.Share * (to - from) : 0);
    }
}

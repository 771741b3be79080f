using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Simulation.Tests.Scanning;

public sealed class PathLengthsTests
{
    [Fact]
    public void A_later_shape_replaces_the_part_of_an_earlier_one_that_it_covers()
    {
        var drawing = new Drawing(0, Material.Titanium);
        drawing.Fill(Mixture.Water, Polygon.Bar(0, 0, 40, 100));
        drawing.Fill(Mixture.Of(Material.Bone), Polygon.Bar(0, 50, 40, 20));
        drawing.Metal(Polygon.Bar(0, 40, 40, 4));
        var beam = Spectrum.Tube(120);

        var (with, without) = (Through(drawing.ToSlice()), Through(drawing.ToSlice().WithoutMetal()));

        Assert.Equal(1, with / beam.Transmission((Material.Water, 88), (Material.Titanium, 4), (Material.Bone, 18)), 1e-4);
        Assert.Equal(1, without / beam.Transmission((Material.Water, 90), (Material.Bone, 20)), 1e-4);

        float Through(PhantomSlice slice) => new PathLengths(slice, new ParallelGeometry(4, 9, 1)).Transmission(beam)[0, 4];
    }

    [Fact]
    public void Every_ray_of_a_wide_fan_has_the_chord_of_a_large_disc_off_centre()
    {
        var drawing = new Drawing(0, Material.Titanium);
        drawing.Fill(Mixture.Water, Ellipse.Circle(40, -20, 170));
        var geometry = new EquiangularGeometry(12, 200, 550, 0.005);

        var passed = new PathLengths(drawing.ToSlice(), geometry).Transmission(Spectrum.Monochromatic(Spectrum.ReferenceKev));

        Assert.All(Enumerable.Range(0, passed.Values.Length), i =>
        {
            var ray = geometry.RayOf(i / 200, i % 200);
            var distance = 40 * Math.Cos(ray.Angle) - 20 * Math.Sin(ray.Angle) - ray.OffsetMm;
            Assert.Equal(2 * Math.Sqrt(Math.Max(0, 170 * 170 - distance * distance)), -Math.Log(passed.Values[i]) / Spectrum.WaterPerMm, 0.05);
        });
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(8)]
    [InlineData(60)]
    [InlineData(1e5)]
    public void Counts_have_the_mean_and_variance_of_a_Poisson_law(double mean)
    {
        var counts = PhotonNoise.Count(new Sinogram(200, 200, [.. Enumerable.Repeat((float)mean, 40000)]), new SplitMix(3)).Values;

        Assert.Equal(mean, counts.Average(count => (double)count), 4 * Math.Sqrt(mean / counts.Length));
        Assert.Equal(1, counts.Average(count => Math.Pow(count - mean, 2)) / mean, 0.05);
    }
}

using MarNode.Simulation.Materials;
using MarNode.Simulation.Shapes;
using MarNode.Validation.Generating.Hardware;
using MarNode.Validation.Generating.Scanning;

namespace MarNode.Training.Tests;

public class ScanningTests
{
    private static readonly Protocol Clean = Protocols.Plain;

    /// <summary>The expected value comes from the whole spectrum, line by line.</summary>
    [Theory]
    [InlineData(1f)]
    [InlineData(0.4f)]
    public void The_central_ray_follows_Beer_and_Lambert_also_where_metal_fills_a_part_of_the_slice(float share)
    {
        Part[] tube = [new(Ellipse.Circle(0, 0, 8), Material.Titanium), new(Ellipse.Circle(0, 0, 5), Material.Titanium, -1)];
        var hardware = new ThickSlice(tube, share < 1 ? [] : null, share, 0, 0, 0);

        var exposure = Exposure.Of(Patients.Oval(0, boneHu: 0), hardware, Clean);

        var beam = Spectrum.Tube(120).EnergyWeighted();
        var (water, both) = (beam.Transmission((Material.Water, 200)), beam.Transmission((Material.Water, 194), (Material.Titanium, 6)));
        Assert.Equal(1, exposure.WithoutMetal[0, 200] / water, 0.03);
        Assert.Equal(1, exposure.WithMetal[0, 200] / (share * both + (1 - share) * water), 0.03);
    }

    [Fact]
    public void Water_reads_zero_and_two_steel_rods_cast_a_dark_band_between_them()
    {
        Part[] rods = [new(Ellipse.Circle(-50, 0, 8), Material.Steel), new(Ellipse.Circle(50, 0, 8), Material.Steel)];
        var exposure = Exposure.Of(Patients.Oval(0, boneHu: 0), new ThickSlice(rods, null, 1, 0, 0, 0), Clean);
        var readout = new Readout(Clean, new Random(2));

        var (scan, truth) = (readout.ToHu(exposure.WithMetal), readout.ToHu(exposure.WithoutMetal));

        Assert.InRange(truth.Row(80)[70..90].ToArray().Average(), -8, 8);
        Assert.InRange(scan.Row(80)[70..90].ToArray().Average(), -1024, -100);
        Assert.True(scan[55, 80] > 2800 && scan[105, 80] > 2800);
    }

    [Fact]
    public void Images_of_one_readout_share_their_noise_and_those_of_another_do_not()
    {
        var beam = Exposure.Of(Patients.Oval(0), new ThickSlice([], null, 1, 0, 0, 0), Clean).WithoutMetal;
        var readout = new Readout(Clean, new Random(2));

        Assert.Equal(readout.ToHu(beam).Pixels, readout.ToHu(beam).Pixels);
        Assert.NotEqual(readout.ToHu(beam).Pixels, new Readout(Clean, new Random(3)).ToHu(beam).Pixels);
    }
}

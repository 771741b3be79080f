using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Tests.Scanning;

public sealed class ConeScannerTests
{
    private static readonly ScanSettings Clean = new() { Photons = double.PositiveInfinity, Scatter = 0 };

    [Theory]
    [InlineData("Cone", 1)]
    [InlineData("Short", 1)]
    [InlineData("HalfFan", 1)]
    [InlineData("Helix", 1)]
    [InlineData("Helix", 8)]
    public void Each_trajectory_covers_its_slices_and_shows_the_balls_at_their_heights(string trajectory, int rows)
    {
        var grid = new VolumeGrid(new ImageGrid(64, 64, 2), 19, -18, 2);
        var cone = ConeScans.Covering(Enum.Parse<Trajectory>(trajectory), grid, 128, isFlat: trajectory != "Helix", rows);
        var volume = new ConeProjector(cone, grid).Reconstruct(new ConeScanner(Phantom.Balls, cone, Clean).Measure(withMetal: false), ReconstructionKernel.Soft);
        double Hu(double x, double y, double z) => 1000 * (volume[(int)(x / 2 + 32), (int)(y / 2 + 32), (int)grid.SliceAt(z)] / Spectrum.WaterPerMm - 1);

        var coverage = new ConeCoverage(cone);
        Assert.Equal([coverage.FieldRadiusMm, coverage.FieldRadiusMm], [coverage.RadiusMmAt(-18), coverage.RadiusMmAt(18)]);
        Assert.InRange(Hu(24, -28, -16), -1050, -950);
        Assert.InRange(Hu(24, -28, 16), -20, 20);
        Assert.InRange(Hu(-30, 22, 18), 380, 520);
        Assert.InRange(Hu(-30, 22, -18), -20, 20);
    }

    [Theory]
    [InlineData("jaw", 1.3)]
    [InlineData("jaw", 5)]
    [InlineData("fillings", 0.4)]
    [InlineData("balls", 3)]
    public void A_thin_row_sees_what_the_slice_at_its_height_holds(string name, double zMm)
    {
        var phantom = Phantom.All.Single(phantom => phantom.Name == name);
        var fan = new EquiangularGeometry(12, 400, 500, 0.001);
        var spectrum = Spectrum.Monochromatic(70);
        var expected = new PathLengths(phantom.Slice(zMm), fan).Transmission(spectrum);
        var tracer = new ConeTracer(phantom, new ConeGeometry(fan, 900, 1, 0.001) { SourceZMm = zMm }, withMetal: true, spectrum);

        var found = Enumerable.Range(0, fan.Views).SelectMany(view => tracer.Transmission(view).Values);

        // The two average over the rim of metal with different numbers of rays.
        var errors = found.Zip(expected.Values, (a, b) => Math.Abs(Math.Log(a / b))).Order().ToArray();
        Assert.InRange(errors[errors.Length * 9 / 10], 0, 0.005);
        Assert.InRange(errors.Average(), 0, 0.02);
    }
}

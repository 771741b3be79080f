using System.Numerics;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Scanning;
using MarNode.Simulation.Shapes;
using MarNode.Tomography;

namespace MarNode.Simulation.Tests.Patients;

/// <summary>The patient is 13 slices of 2 mm through a water cylinder of 160 mm.</summary>
public sealed class PatientScannerTests
{
    private static readonly ImageGrid Grid = new(96, 96, 2);
    private static readonly Acquisition Clean = new(
        Acquisition.Tube(120), new EquiangularGeometry(180, 161, 500, 0.003), new Readout(double.PositiveInfinity, 0))
    {
        Kernel = ReconstructionKernel.Soft,
    };

    [Theory]
    [InlineData("fan")]
    [InlineData("cone")]
    [InlineData("helix")]
    public void A_ball_adds_its_own_attenuation_at_its_own_place(string trajectory)
    {
        var centre = new Vector3(31, -18, 2.5f);
        var acquisition = Clean with { Spectrum = Spectrum.Monochromatic(Spectrum.ReferenceKev) };

        var pair = Scan(trajectory, acquisition, new MetalPart(Solid.Ball(centre, 6), Material.Aluminium));

        var near = Changes(pair).Where(voxel => Vector3.Distance(voxel.Place, centre) < 13).ToArray();
        var added = near.Sum(voxel => voxel.Hu);
        var ballHu = 1000 * (Material.Aluminium.AttenuationPerMm(Spectrum.ReferenceKev) / Spectrum.WaterPerMm - 1);
        var voxels = 4 * Math.PI / 3 * 27;
        Assert.Equal(1, added / (ballHu * voxels), 0.03);
        var middle = near.Aggregate(Vector3.Zero, (sum, voxel) => sum + voxel.Place * voxel.Hu) / added;
        Assert.InRange(Vector3.Distance(middle, centre), 0, 0.15);
        Assert.InRange(pair.Metal.Slices.Sum(slice => slice.Pixels.Sum()) / voxels, 1, 1.25);
    }

    /// <summary>The expected value comes from the whole spectrum, line by line.</summary>
    [Theory]
    [InlineData("fan")]
    [InlineData("cone")]
    [InlineData("helix")]
    public void A_tube_hardens_the_beam_as_Beer_and_Lambert_say(string trajectory)
    {
        var tube = Solid.Rod(new(0, 0, -90), new(0, 0, 90), 28);
        var wide = Clean with { Scale = (-30000, 30000) };

        var pair = Scan(trajectory, wide, new(tube, Material.Titanium), new(tube.Grown(-5), Material.Titanium, -1));

        var beam = Spectrum.Tube(120).EnergyWeighted();
        var passed = beam.Transmission((Material.Water, 150), (Material.Titanium, 10));
        var asWaterMm = Enumerable.Range(1600, 2000)
            .MinBy(tenths => Math.Abs(beam.Transmission((Material.Water, tenths / 10.0)) - passed));
        var alongRowMm = 2 * pair.ScanHu.Slices[6].Row(48).ToArray().Sum(hu => hu / 1000 + 1);
        Assert.Equal(asWaterMm / 10.0, alongRowMm, 1.5);
        Assert.InRange(pair.TruthHu.Slices[6].Row(48)[20..76].ToArray().Average(), -3, 3);
    }

    [Fact]
    public void Only_a_helix_streaks_the_slice_beyond_the_end_of_the_metal()
    {
        var rod = new MetalPart(Solid.Rod(new(45, 0, -90), new(45, 0, 1), 8), Material.Steel);
        double StreaksHu(string trajectory, float zMm) => Math.Sqrt(Changes(Scan(trajectory, Clean, rod))
            .Where(voxel => voxel.Place.Z == zMm && voxel.Place.X is > -50 and < 25 && Math.Abs(voxel.Place.Y) < 50)
            .Average(voxel => voxel.Hu * voxel.Hu));

        Assert.Equal(0, StreaksHu("fan", 2));
        Assert.InRange(StreaksHu("helix", 2), 10, 200);
        Assert.InRange(StreaksHu("helix", 12), 0, 0.5);
    }

    [Fact]
    public void A_pitch_that_would_leave_gaps_is_lowered()
    {
        var ball = new MetalPart(Solid.Ball(new(20, 0, 0), 5), Material.Steel);

        Assert.True(Scanner(Clean, 1, ball).Helix(8, 2, pitch: 1.99, WorkLoops.OnThisThread).Shows(2800));
    }

    [Fact]
    public void A_scan_and_its_truth_share_their_noise_which_follows_from_the_seed_on_any_threads()
    {
        var noisy =
            Clean with { Readout = new Readout(1e5, 0.01) { BowTie = 0.3f, ElectronicNoise = 4, StarvedBelow = 50 } };
        var ball = new MetalPart(Solid.Ball(new(20, 0, 0), 5), Material.Steel);
        float[] Helix(int seed, int threads) =>
            Scanner(noisy, seed, ball).Helix(8, 2, 1, WorkLoops.On(threads)).ScanHu.Slices[6].Pixels;

        var fan = Scan("fan", noisy, ball);

        Assert.Equal(fan.TruthHu.Slices[0].Pixels, fan.ScanHu.Slices[0].Pixels);
        Assert.NotEqual(fan.TruthHu.Slices[0].Pixels, fan.TruthHu.Slices[1].Pixels);
        Assert.Equal(Helix(1, 1), Helix(1, 3));
        Assert.NotEqual(Helix(1, 1), Helix(2, 1));
    }

    [Fact]
    public void Metal_adds_the_variance_that_the_real_scan_lacks()
    {
        var detector = new IntegratingDetector(Spectrum.Monochromatic(Spectrum.ReferenceKev), new Readout(1e5, 0));
        var change = Enumerable.Repeat(0.01f, 40_000).ToArray();

        detector.Change(change, [.. Enumerable.Repeat(0.025f, change.Length)], 0, new SplitMix(1));

        Assert.Equal(Math.Log(2.5), change.Average(), 0.001);
        Assert.Equal(1, change.Average(value => Math.Pow(value - Math.Log(2.5), 2)) / (1 / 1000.0 - 1 / 2500.0), 0.03);
    }

    private static PatientScanner Scanner(Acquisition acquisition, int seed, params MetalPart[] parts)
    {
        var water = new Image(Grid);
        Solid.Rod(-Vector3.UnitZ, Vector3.UnitZ, 80).Cover(water, 0, 1000);
        var patient = new Patient([.. Enumerable.Repeat(water.Map(value => value - 1000), 13)], spacingMm: 2);
        patient.Implants.AddRange(parts);
        return new PatientScanner(patient, acquisition, new SplitMix(seed));
    }

    private static ScanPair Scan(string trajectory, Acquisition acquisition, params MetalPart[] parts) =>
        trajectory switch
        {
            "fan" => Scanner(acquisition, 1, parts).Fan(Grid),
            "cone" => Scanner(acquisition, 1, parts).Cone(rowMm: 1, WorkLoops.OnThisThread),
            _ => Scanner(acquisition, 1, parts).Helix(rows: 16, rowMm: 1, pitch: 1.2, WorkLoops.OnThisThread),
        };

    private static IEnumerable<(Vector3 Place, float Hu)> Changes(ScanPair pair) =>
        from slice in Enumerable.Range(0, 13)
        from y in Enumerable.Range(0, Grid.Height)
        from x in Enumerable.Range(0, Grid.Width)
        let place = new Vector3((float)Grid.XMm(x), (float)Grid.YMm(y), 2 * slice - 12)
        select (place, pair.ScanHu[x, y, slice] - pair.TruthHu[x, y, slice]);
}

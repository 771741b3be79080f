using MarNode.Correction.Tests.Spectral;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Measured;

public class VolumePipelineTests
{
    private static readonly Lazy<SimulatedVolume> LazyBalls = new(
        () => new(Phantom.Balls, Trajectory.Cone, 80, 15, 1.6));

    internal static SimulatedVolume Balls => LazyBalls.Value;

    [Theory]
    [InlineData("li", 0.6)]
    [InlineData("nmar", 0.3)]
    [InlineData("fsmar", 0.4)]
    [InlineData("dual-threshold", 0.6)]
    [InlineData("combined-prior", 0.3)]
    [InlineData("multi-prior", 0.3)]
    [InlineData("sinogram-segmentation", 0.6)]
    [InlineData("auto", 0.3)]
    public void A_pipeline_removes_most_of_the_error_around_two_metal_balls_in_a_cone_beam(
        string pipeline, double mostLeft) =>
        Assert.InRange(Balls.ErrorLeft(pipeline), 0, mostLeft);

    [Theory]
    [InlineData("Short", 1)]
    [InlineData("HalfFan", 1)]
    [InlineData("Helix", 6)]
    public void So_does_nmar_on_the_other_trajectories(string trajectory, int rows) =>
        Assert.InRange(new SimulatedVolume(Phantom.Balls, Enum.Parse<Trajectory>(trajectory), 64, 9, 2, rows)
            .ErrorLeft("nmar"), 0, 0.3);

    [Fact]
    public void Metal_outside_the_wanted_slice_and_its_image_is_corrected_too() => Assert.InRange(
        Balls.ErrorLeft("nmar", protocol => protocol with
        {
            Grid = new ImageGrid(40, 40, 0.6),
            Slices = 1,
            FirstSliceMm = 0.5,
            SliceSpacingMm = 5
        }), 0, 0.2);

    [Fact]
    public void On_a_helical_jaw_the_opposite_view_replaces_rays_and_lowers_the_error()
    {
        var jaw = new SimulatedVolume(Phantom.Fillings, Trajectory.Helix, 112, 7, 1);
        var opposite = ("Replacement", "opposite-view");

        var action = jaw.Scan.Through("sinogram-segmentation", opposite).Reconstruct(3).Result.Action;

        Assert.Matches(@"(9\d|100)% of the trace from opposite views", action);
        Assert.InRange(
            jaw.ErrorLeft("sinogram-segmentation", null, opposite), 0, 0.7 * jaw.ErrorLeft("sinogram-segmentation"));
    }

    [Fact]
    public void The_metal_stays_and_slices_that_share_no_ray_with_it_are_those_of_plain_FBP()
    {
        var (plain, corrected) = (SimulatedVolume.Slices(Balls.Scan), SimulatedVolume.Slices(Balls.Scan, "auto"));

        Assert.Equal(plain[6].Disc(2, -24, -3), corrected[6].Disc(2, -24, -3), (a, b) => Math.Abs(a - b) < 0.01);
        Assert.InRange(corrected[6].Disc(2, -24, -3).Min(), 10_000, 40_000);
        Assert.InRange((plain[0] - corrected[0]).Pixels.Max(Math.Abs), 0, 0.1);
        Assert.Equal("unchanged: no metal", Balls.WithoutMetal.Through("auto").Reconstruct(6).Result.Action);
    }

    [Fact]
    public void The_result_is_the_same_on_any_number_of_threads()
    {
        var one = Balls.Scan.Through("auto").Part(0, WorkLoops.OnThisThread);
        var three = Balls.Scan.Through("auto").Part(0, WorkLoops.On(3));

        Assert.Equal(one[7].Result.Hu.Pixels, three[7].Result.Hu.Pixels);
    }

    [Fact]
    public void Two_bins_give_a_monochromatic_volume_without_the_dark_band()
    {
        var scanner = new PhotonCountingScanner();
        var calibration = Wedges.Measure().Calibrate();
        var rods = Phantom.Rod with { Metal = Material.Titanium };
        var volume = new SimulatedVolume(rods, Trajectory.Cone, 96, 2, 2);
        var scan = volume.Over(
            volume.Hold(scanner.Measure(rods, volume.Cone, 0)), volume.Hold(scanner.Measure(rods, volume.Cone, 1)));
        scan = scan with
        {
            Protocol = scan.Protocol with { Kvp = scanner.Kvp, Bins = calibration.Bins },
            Calibration = calibration
        };

        Assert.InRange(scan.Hu().Disc(4).Average(), -1000, -40);
        Assert.All(
            ["vmi-poly", "vmi-atable", "auto"], pipeline => Assert.Equal(0, scan.Hu(pipeline).Disc(4).Average(), 15.0));
        Assert.InRange(scan.Through("vmi-atable", ("Kev", "best")).Kev!.Value, 70, 150);
    }
}

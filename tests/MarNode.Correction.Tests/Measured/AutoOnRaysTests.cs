using MarNode.Correction.Measured;
using MarNode.Correction.Tests.Auto;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Measured;

/// <summary>Measured rays never do worse than none. The benchmark <c>auto-rays</c> has the whole comparison.</summary>
public class AutoOnRaysTests
{
    [Theory]
    [InlineData("spine")]
    [InlineData("clips")]
    public void Rays_through_thin_metal_leave_less_error_than_the_correction_of_the_plain_image(string name)
    {
        var (scan, truth) = Measure(Phantom.All.Single(phantom => phantom.Name == name), ReconstructionKernel.Soft);
        var plain = scan.Hu();

        var (fromRays, fromImage) = (scan.Hu("auto"), Scans.Correct(new CtSlice(plain)).Hu);

        Assert.InRange(Scans.ErrorLeft(fromRays, plain, truth) / Scans.ErrorLeft(fromImage, plain, truth), 0, 0.97);
    }

    [Theory]
    [InlineData("on")]
    [InlineData("off")]
    public void Fillings_outside_the_image_leave_less_error_than_after_nmar(string network)
    {
        var fan = new EquiangularGeometry(600, 540, 1.4 * Phantom.Jaw.FieldOfViewMm, 0.76 / 540) { CentreChannel = 269.25 };
        var protocol = new ScanProtocol(fan, new ImageGrid(64, 64, 0.5), Spectrum.WaterPerMm);
        var scan = Scan(protocol, TestScans.Measure(Phantom.Jaw, fan));
        var truth = Scan(protocol, TestScans.Measure(Phantom.Jaw, fan, withMetal: false)).Hu();

        var (auto, nmar) = (scan.Hu("auto", ("Network", network)), scan.Hu("nmar"));

        Assert.InRange((auto - truth).Pixels.Rms() / (nmar - truth).Pixels.Rms(), 0, 0.85);
    }

    [Fact]
    public void Between_fillings_the_rays_leave_far_less_error_than_the_correction_of_the_plain_image()
    {
        var (scan, truth) = Measure(Phantom.Jaw, ReconstructionKernel.Soft);
        var plain = scan.Hu();

        var (fromRays, fromImage) = (scan.Hu("auto"), Scans.Correct(new CtSlice(plain)).Hu);

        Assert.InRange(Scans.ErrorLeft(fromRays, plain, truth) / Scans.ErrorLeft(fromImage, plain, truth), 0, 0.8);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_bone_at_a_steel_pin_is_no_darker_than_after_the_correction_of_the_plain_image(int zoom)
    {
        var (scan, truth) = Measure(Phantom.HipStem with { Metal = Material.Steel }, ReconstructionKernel.Sharp);
        var grid = truth.Grid with
        {
            Width = zoom * truth.Width - 64,
            Height = zoom * truth.Height - 64,
            PixelMm = truth.PixelMm / zoom
        };
        scan = scan with { Protocol = scan.Protocol with { Grid = grid } };
        var fromImage = Scans.Correct(new CtSlice(scan.Hu()));
        var pin = fromImage.Regions!.Metal;

        var darker = fromImage.Hu - scan.Hu("auto");

        var bone = pin.Dilate(1.5 / grid.PixelMm).Except(pin);
        Assert.InRange(bone.Count, 40, 1000);
        Assert.InRange(darker.Pixels.Where((_, i) => bone[i]).Max(), -1, 1);
    }

    [Fact]
    public void The_result_names_what_ran_when_the_pixels_are_too_coarse_for_the_networks()
    {
        var made = Scan(Protocol(Phantom.Hip), TestScans.Measure(Phantom.Hip)).Through("auto").Reconstruct(0).Result;

        Assert.Equal("auto Network=off", made.Settings);
        Assert.EndsWith("rays through metal mended", made.Action, StringComparison.Ordinal);
    }

    private static (MeasuredScan Scan, Image Truth) Measure(Phantom phantom, ReconstructionKernel kernel)
    {
        var scanner = new Scanner(phantom, new ScanSettings { Matrix = 320, Kernel = kernel });
        var protocol = new ScanProtocol(
            scanner.Projector.Geometry, scanner.Projector.Grid, Spectrum.WaterPerMm)
        { Kernel = kernel };
        return (Scan(protocol, scanner.Measure()), scanner.Truth());
    }
}

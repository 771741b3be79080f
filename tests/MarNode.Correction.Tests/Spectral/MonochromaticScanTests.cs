using MarNode.Correction.Catalog;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Correction.Tests.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Spectral;

public class MonochromaticScanTests
{
    private static readonly Calibration Calibration = Wedges.Measure().Calibrate();
    private static readonly MeasuredScan Titanium = TwoBins(Phantom.Rod with { Metal = Material.Titanium });

    /// <summary>With the usual few rays, aliasing moves the mean of a small region between the rods by more than the tolerance.</summary>
    private static readonly MeasuredScan FinelySampledTitanium = TwoBins(
        Phantom.Rod with { Metal = Material.Titanium }, fan: new EquiangularGeometry(720, 384, 1.5 * Phantom.Rod.FieldOfViewMm, 0.68 / 384) { CentreChannel = 191.25 });

    private static readonly MeasuredScan Water = TwoBins(Phantom.Water);

    [Theory]
    [InlineData("vmi-atable", 50, 6)]
    [InlineData("vmi-atable", 100, 2)]
    [InlineData("vmi-atable", 140, 2)]
    [InlineData("vmi-poly", 100, 6)]
    public void Materials_read_their_tabulated_values_even_between_two_rods(string pipeline, int kev, double toleranceHu)
    {
        var reconstructor = FinelySampledTitanium.Through(pipeline, ("Kev", $"{kev}"));

        var hu = reconstructor.Reconstruct(0).Result.Hu;

        Assert.Equal(kev, reconstructor.Kev);
        Assert.Equal(0, hu.Disc(4).Average(), 2 * toleranceHu);
        Assert.Equal(Tabulated(Material.Pmma), hu.Disc(6, -22, -22).Average(), toleranceHu);
        Assert.Equal(Tabulated(Material.Polyethylene), hu.Disc(3.5, 14, 28).Average(), toleranceHu);

        double Tabulated(Material material) => 1000 * (material.AttenuationPerMm(kev) / Material.Water.AttenuationPerMm(kev) - 1);
    }

    [Fact]
    public void The_sum_of_the_bins_is_corrected_for_water_but_keeps_the_dark_band()
    {
        Assert.All([0, 80], xMm => Assert.Equal(0, Water.Hu().Disc(12, xMm).Average(), 2.0));
        Assert.InRange(Titanium.Hu().Disc(4).Average(), -1000, -40);
    }

    [Fact]
    public void Auto_makes_a_monochromatic_image_of_calibrated_bins() => Assert.Equal(Titanium.Hu("vmi-atable").Pixels, Titanium.Hu("auto").Pixels);

    [Fact]
    public void Without_a_calibration_the_sum_of_the_bins_gets_a_warning() =>
        Assert.Contains("approximate", Assert.Single((Water with { Calibration = null }).Through(null).Reconstruct(0).Warnings), StringComparison.Ordinal);

    [Fact]
    public void The_best_energy_is_harder_with_metal_than_where_only_noise_counts()
    {
        var noisy = TwoBins(Phantom.Water, new PhotonCountingScanner { Photons = 1e5 });

        Assert.InRange(noisy.Through("vmi-atable", ("Kev", "best")).Kev!.Value, 55, 75);
        Assert.InRange(TwoBins(Phantom.Rod).Through("vmi-atable", ("Kev", "best")).Kev!.Value, 85, 150);
    }

    [Fact]
    public void Metal_that_starves_both_bins_is_repaired_as_well()
    {
        var scan = TwoBins(Phantom.Rod with { Metal = Material.Gold });

        var made = scan.Through("vmi-atable").Reconstruct(0);

        Assert.Contains(made.Warnings, warning => warning.Contains("too few counts", StringComparison.Ordinal));
        Assert.InRange(made.Result.Hu.Disc(4).Rms() / scan.Hu().Disc(4).Rms(), 0, 0.2);
    }

    [Fact]
    public void Rays_beyond_the_wedge_get_a_warning_and_an_object_far_beyond_it_is_refused()
    {
        var made = (Water with { Calibration = Wedges.Measure(pmmaMm: 120).Calibrate() }).Through("vmi-atable").Reconstruct(0);
        var refusal = Assert.Throws<ProjectionDataException>(() => (Water with { Calibration = Wedges.Measure(30, 6).Calibrate() }).Hu("vmi-poly"));

        Assert.Equal(0, made.Result.Hu.Disc(12).Average(), 2.0);
        Assert.Contains("outside the calibration (up to 120 mm of pmma", Assert.Single(made.Warnings), StringComparison.Ordinal);
        Assert.Contains("thicker steps", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("one energy", "needs two energy bins")]
    [InlineData("no calibration", "needs a calibration")]
    [InlineData("voltage", "another spectrum: 140 kV")]
    [InlineData("threshold", "the scan has 140 kV, 20 and 80 keV")]
    [InlineData("filter", "its blank scan has")]
    [InlineData("swapped bins", "low bin comes first")]
    public void Data_that_does_not_suit_the_method_is_refused(string fault, string message)
    {
        var (protocol, bins) = (Water.Protocol, Calibration.Bins);
        var scan = fault switch
        {
            "one energy" => Water with { Protocol = protocol with { Bins = null }, Calibration = null },
            "no calibration" => Water with { Calibration = null },
            "voltage" => Water with { Protocol = protocol with { Kvp = 120 } },
            "threshold" => Water with { Protocol = protocol with { Bins = bins with { HighKev = 80 } } },
            "filter" => Water with { Protocol = protocol with { Bins = bins with { LowBlankCounts = 0.95 * bins.LowBlankCounts } } },
            _ => Water with { Open = (slice, bin) => Water.Open(slice, 1 - bin) },
        };

        Assert.Contains(message, Assert.Throws<ProjectionDataException>(() => scan.Hu("vmi-atable")).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_monochromatic_pipeline_takes_two_energies_and_no_images()
    {
        Assert.Equal(PipelineInputs.TwoEnergies, PipelineCatalog.Find("vmi-poly").Takes);
        Assert.Null(PipelineCatalog.Create("vmi-poly").ForImages);
        Assert.Contains("two-energy", PipelineCatalog.Create("vmi-poly").WhyNotImages, StringComparison.Ordinal);
    }

    private static MeasuredScan TwoBins(Phantom phantom, PhotonCountingScanner? scanner = null, FanGeometry? fan = null) =>
        Scan(Protocol(phantom) with { Geometry = fan ?? Fan(phantom), Kvp = Calibration.Kvp, Bins = Calibration.Bins }, (scanner ?? Wedges.Scanner).Measure(phantom, fan ?? Fan(phantom))) with { Calibration = Calibration };
}

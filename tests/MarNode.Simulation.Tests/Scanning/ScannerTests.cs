using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.Simulation.Tests.Scanning;

public sealed class ScannerTests
{
    private static readonly ScanSettings Small = new() { Matrix = 128 };

    public static TheoryData<string> PhantomsWithMetal => [.. Phantom.All.Where(phantom => phantom != Phantom.Water).Select(phantom => phantom.Name)];

    [Theory]
    [InlineData(DetectorShape.Equiangular, 120)]
    [InlineData(DetectorShape.Flat, 80)]
    [InlineData(DetectorShape.Parallel, 140)]
    public void Water_reads_zero_without_cupping_and_air_minus_1000(DetectorShape detector, int kvp)
    {
        var hu = new Scanner(Phantom.Water, Small with { Detector = detector, Kvp = kvp, Scatter = 0 }).Scan();

        Assert.Equal(0, Around(hu, 0, 0).Average(), 2.0);
        Assert.Equal(0, Around(hu, 75, 0).Average(), 2.0);
        Assert.Equal(-1000, Around(hu, -105, -105).Average(), 5.0);
    }

    [Fact]
    public void A_quarter_of_the_dose_doubles_the_noise_and_a_sharp_kernel_raises_it()
    {
        Assert.Equal(2, Noise(Small with { Photons = 25e3 }) / Noise(Small with { Photons = 1e5 }), 0.15);
        Assert.True(Noise(Small with { Photons = 1e5, Kernel = ReconstructionKernel.Sharp }) > 1.5 * Noise(Small with { Photons = 1e5 }));

        static double Noise(ScanSettings settings)
        {
            var clean = new Scanner(Phantom.Water, settings with { Photons = double.PositiveInfinity }).Scan();
            return Math.Sqrt((new Scanner(Phantom.Water, settings).Scan() - clean).Pixels.Average(hu => hu * hu));
        }
    }

    [Fact]
    public void Two_implants_cast_a_dark_band_between_them_that_deepens_with_the_metal()
    {
        var bands = new[] { Material.Aluminium, Material.Titanium, Material.Steel }
            .Select(metal => new Scanner(Phantom.Rod with { Metal = metal }, Small))
            .Select(scanner => Around(scanner.Scan() - scanner.Truth(), 14, 0, 2).Average()).ToArray();

        Assert.True(0 > bands[0] && bands[0] > bands[1] && bands[1] > bands[2] && bands[2] < -300, string.Join(' ', bands));
    }

    [Fact]
    public void Twelve_bits_clip_what_the_extended_scale_keeps()
    {
        Assert.Equal(3071, new Scanner(Phantom.Rod, Small).Scan().Pixels.Max());
        Assert.True(new Scanner(Phantom.Rod, Small with { ExtendedScale = true }).Scan().Pixels.Max() > 15000);
    }

    [Fact]
    public void Noise_follows_from_the_seed_and_the_slice_and_is_shared_with_the_truth()
    {
        var scanner = new Scanner(Phantom.Rod, Small);
        var scan = scanner.Scan(20).Pixels;

        Assert.Equal(scan, new Scanner(Phantom.Rod, Small).Truth(20).Pixels);
        Assert.NotEqual(scan, scanner.Scan(22).Pixels);
        Assert.NotEqual(scan, new Scanner(Phantom.Rod, Small with { Seed = 2 }).Scan(20).Pixels);
    }

    [Fact]
    public void The_truth_marks_the_area_of_the_implants() =>
        Assert.Equal(2 * Math.PI * 16, new Scanner(Phantom.Rod, Small).Truth().Where(hu => hu == Scanner.ImplantHu).Count, 12.0);

    [Theory]
    [MemberData(nameof(PhantomsWithMetal))]
    public void A_phantom_fits_its_field_and_has_metal_in_its_middle_slices_only(string name)
    {
        var phantom = Phantom.All.Single(phantom => phantom.Name == name);

        var hu = new Scanner(phantom, new ScanSettings { Matrix = 64, Photons = double.PositiveInfinity }).Scan(15);

        Assert.Contains(phantom.Slice(0).Parts, part => part.IsMetal);
        Assert.DoesNotContain(phantom.Slice(-14).Parts, part => part.IsMetal);
        Assert.All(Enumerable.Range(0, 64), i => Assert.True(new[] { hu[0, i], hu[63, i], hu[i, 0], hu[i, 63] }.Max() < -700));
    }

    private static IEnumerable<float> Around(Image hu, double xMm, double yMm, double radiusMm = 15) =>
        hu.Pixels.Where((_, i) => double.Hypot(hu.Grid.XMm(i % hu.Width) - xMm, hu.Grid.YMm(i / hu.Width) - yMm) < radiusMm);
}

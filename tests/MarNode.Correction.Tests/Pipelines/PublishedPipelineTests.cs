using MarNode.Correction.Catalog;
using MarNode.Correction.Steps.Contours;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Correction.Tests.Pipelines;

public sealed class PublishedPipelineTests
{
    private static readonly Scanner Hip = new(Phantom.Hip, new ScanSettings { Matrix = 128 });
    private static readonly Lazy<(Sinogram Measured, Image Truth)> HipScan = new(() => (Hip.Measure(), Hip.Truth()));

    public static TheoryData<string> All =>
    [
        "li", "nmar", "nmar Prior=contours", "fsmar", "combined-prior", "combined-prior Prior=fp-mar1", "multi-prior", "dual-threshold", "dual-threshold Interpolation=spline",
    ];

    [Theory]
    [MemberData(nameof(All))]
    public void Most_of_the_error_of_two_hips_goes_and_the_metal_stays_on_either_kind_of_sinogram(string pipeline)
    {
        var (measured, truth) = HipScan.Value;
        var cores = truth.Where(hu => hu >= Scanner.ImplantHu).Erode(1);
        foreach (var scan in new[] { Virtual(Hip.Reconstruct(measured)), Measured(Hip, measured) })
        {
            var result = Create(pipeline).Correct(scan).Hu;

            Assert.InRange(Error(result, truth) / Error(scan.Read(0).Hu, truth), 0, 0.5);
            Assert.All(Enumerable.Range(0, truth.Pixels.Length).Where(i => cores[i]), i =>
                Assert.Equal(scan.Read(0).Hu.Pixels[i], result.Pixels[i]));
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Degenerate_slices_come_back_finite_and_bounded(string pipeline)
    {
        Func<int, int, float>[] slices =
        [
            (x, y) => x < 6 && y is > 10 and < 20 ? 3071 : 0,
            (x, y) => x + y == 0 ? 3071 : -1000,
            (x, _) => x == 20 ? 30000 : -1000,
            (x, y) => (x + y) % 2 == 0 ? 3071 : -1024,
            (x, y) => x + y == 0 ? 0 : 3071,
        ];
        Assert.All(slices.Select(slice => Draw(48, 32, slice)).Append(Draw(1, 1, (_, _) => 3071)), hu =>
            Assert.All(Create(pipeline).Correct(Virtual(hu)).Hu.Pixels, value => Assert.InRange(value, -6000, 30000)));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_slice_that_is_all_metal_stays_as_it_is(string pipeline) =>
        Assert.All(Create(pipeline).Correct(Virtual(Draw(32, 32, (_, _) => 3071))).Hu.Pixels, value =>
            Assert.Equal(3071, value));

    [Theory]
    [InlineData("multi-prior MaxIterations=2", "stopped at MaxIterations in iteration 2")]
    [InlineData("multi-prior Tolerance=1", "reached the tolerance in iteration 1")]
    [InlineData("multi-prior Tolerance=0 MaxIterations=100", "stopped improving")]
    [InlineData("dual-threshold UpperMm=1000", "unchanged: no ray exceeds UpperMm")]
    public void The_action_says_how_the_work_ended(string pipeline, string ending) =>
        Assert.Contains(ending, Create(pipeline).Correct(Virtual(Hip.Reconstruct(HipScan.Value.Measured)))
            .Action, StringComparison.Ordinal);

    [Fact]
    public void The_prior_methods_beat_interpolation_on_measured_data_with_gold()
    {
        var scanner = new Scanner(Phantom.SheppLogan with { Metal = Material.Gold }, new ScanSettings { Matrix = 256, Kernel = ReconstructionKernel.Ramp, ExtendedScale = true });
        var (thresholded, truth) = (Measured(scanner, scanner.Measure()), scanner.Truth());
        var outlined = MetalContours.Outline(thresholded, ChanVese.DefaultMu);
        var (implants, interpolated) =
            (truth.Where(hu => hu >= Scanner.ImplantHu).Count, Error(Create("li").Correct(outlined).Hu, truth));

        Assert.True(thresholded.Metal[0].Count > 4 * implants && outlined.Metal[0].Count < 2 * implants);
        Assert.InRange(Error(Create("multi-prior").Correct(thresholded).Hu, truth), 0, 0.85 * interpolated);
        Assert.InRange(Error(Create("combined-prior").Correct(outlined).Hu, truth), 0, 0.85 * interpolated);
    }

    [Fact]
    public void The_metal_contour_keeps_titanium_beside_gold()
    {
        var scan = Virtual(Draw(64, 64, (x, y) => double.Hypot(x - 20, y - 30) < 4 ? 30000 : double.Hypot(x - 45, y - 30) < 4 ? 6000 : 0));

        Assert.Equal(scan.Metal[0].Runs(), MetalContours.Outline(scan, ChanVese.DefaultMu).Metal[0].Runs());
    }

    [Fact]
    public void Frequency_split_restores_fine_detail_beside_metal_that_nmar_loses()
    {
        var hu = Draw(64, 64, (x, y) => double.Hypot(x - 32, y - 32) < 8 ? 3071 : x == 32 && y is > 40 and < 48 ? 150 : 0);

        Assert.True(Contrast("fsmar") > Contrast("nmar") + 10);
        Assert.Equal(150, Contrast("fsmar SplitMm=5 ReachMm=100"), 15.0);

        double Contrast(string pipeline) =>
            Create(pipeline).Correct(Virtual(hu)).Hu is var result ? result[32, 42] - result[30, 42] : 0;
    }

    [Theory]
    [InlineData("dual-threshold LowerMm=5 UpperMm=2", "cannot be above UpperMm")]
    [InlineData("multi-prior MaxIterations=2.5", "whole number from 1 to 100")]
    [InlineData("nmar Prior=snakes", "one of thresholds, contours")]
    [InlineData("fsmar Sigma=1", "It takes SplitMm")]
    public void A_wrong_option_is_refused_with_what_is_allowed(string pipeline, string message) =>
        Assert.Contains(message, Assert.Throws<PipelineException>(() => Create(pipeline)).Message, StringComparison.Ordinal);

    private static ImagePipeline Create(string text) =>
        PipelineCatalog.Create(text.Split(' ')[0], text.Split(' ')[1..]
            .Select(option => KeyValuePair.Create(option.Split('=')[0], option.Split('=')[1]))).ForImages!;

    private static MetalScan Virtual(Image hu) => new(new CtSlice(hu), hu.Where(value => value >= 2800), ParallelGeometry.Covering(hu.Grid).CreateProjector(hu.Grid));

    private static MetalScan Measured(Scanner scanner, Sinogram lineIntegrals)
    {
        var sinogram = lineIntegrals * (float)(Attenuation.Water / Spectrum.WaterPerMm);
        var hu = scanner.Projector.Reconstruct(sinogram).Map(Attenuation.ToHu);
        return new MetalScan(new CtSlice(hu), hu.Where(value => value >= 2800), scanner.Projector, sinogram);
    }

    private static double Error(Image hu, Image truth) =>
        Math.Sqrt(RegionQuality.Of(hu, truth, truth.Where(value => value > -500).Except(truth.Where(value => value >= Scanner.ImplantHu).Dilate(5))).Mse);

    private static Image Draw(int width, int height, Func<int, int, float> hu) => new(new ImageGrid(width, height, 1), [.. Enumerable.Range(0, width * height).Select(i => hu(i % width, i / width))]);
}

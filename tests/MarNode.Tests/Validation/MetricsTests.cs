using System.Globalization;
using System.Runtime.InteropServices;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Tests.Validation;

public sealed class MetricsTests
{
    private static readonly ImageGrid Grid = new(64, 48, 1);

    [SkippableFact]
    public async Task Figures_against_a_truth_are_those_of_scikit_image()
    {
        const string script = """
            import sys, numpy
            from skimage import metrics as m
            scan, truth = numpy.fromfile(sys.argv[1], "<f4").astype(float).reshape(2, 128, 128)
            peak = numpy.ptp(truth)
            print(m.mean_squared_error(truth, scan), m.peak_signal_noise_ratio(truth, scan, data_range=peak),
                  m.normalized_root_mse(truth, scan), m.structural_similarity(truth, scan, data_range=peak))
            """;
        var python = Require.Python("skimage", "python3-skimage");
        using var folder = new TempFolder();
        var scanner = new Scanner(Phantom.Hip, new ScanSettings { Matrix = 128 });
        var (scan, truth) = (scanner.Scan(), scanner.Truth());
        File.WriteAllBytes(folder["pair"], MemoryMarshal.AsBytes<float>([.. scan.Pixels, .. truth.Pixels]));

        var theirs = (await ProcessResult.RunAsync(python, "-c", script, folder["pair"])).Succeeded().Output.Split(' ');

        var ours = RegionQuality.Of(scan, truth);
        Assert.All(new[] { ours.Mse, ours.PsnrDb, ours.Nrmse, ours.Ssim }.Index(), figure => Assert.Equal(1, figure.Item / double.Parse(theirs[figure.Index], CultureInfo.InvariantCulture), 1e-6));
    }

    [Fact]
    public void Figures_without_a_truth_follow_from_means_and_deviations()
    {
        var hu = Draw((x, y) => x < 32 ? 100 + (y % 2 == 0 ? 5 : -5) : 40 + (y % 2 == 0 ? 3 : -3));
        var quality = new RegionQuality(double.NaN);

        quality.Add(new RatedSlice(hu, null, double.NaN), hu.Where(value => value > 70), QuietBackground.Of(hu));

        Assert.Equal((100, 5, 20, 20, 4), (quality.MeanHu, quality.DeviationHu, quality.Snr, quality.Cnr, quality.ArtifactIndexHu));
        Assert.True(double.IsNaN(quality.Mse) && double.IsNaN(quality.Ssim));
    }

    [Theory]
    [InlineData(12, 12, 1.0)]
    [InlineData(20, 10, 0.841)]
    public void Circularity_is_that_of_the_largest_ellipse(double a, double b, double expected)
    {
        var hu = Draw((x, y) => x == 4 && y == 4 ? 3000 : 1500 - 1500 * Math.Tanh(b * (double.Hypot((x - 32.3) / a, (y - 24) / b) - 1)));

        Assert.Equal(expected, Circularity.Of(hu, Draw((x, y) => Math.Min(x, y)).Where(edge => edge > 1)), 0.005);
    }

    [Fact]
    public void An_object_that_leaves_the_region_has_no_circularity() =>
        Assert.True(double.IsNaN(Circularity.Of(Draw((_, y) => y is > 20 and < 26 ? 3000 : 0), Draw((x, y) => double.Hypot(x - 32, y - 24)).Where(radius => radius < 15))));

    private static Image Draw(Func<int, int, double> value) => new(Grid, [.. Enumerable.Range(0, Grid.Width * Grid.Height).Select(i => (float)value(i % Grid.Width, i / Grid.Width))]);
}

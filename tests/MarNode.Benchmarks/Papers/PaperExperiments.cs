using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Benchmarks.Papers;

/// <summary>The experiments of the image methods' papers, on our phantoms. <c>--pictures FOLDER</c> also draws them.</summary>
internal sealed class PaperExperiments : IBenchmark
{
    public string Name => "papers";

    public Task RunAsync(BenchmarkOptions options)
    {
        NamAndBaek(new Report(options, "multi-prior"));
        ZhangAndMou(new Report(options, "combined-prior"));
        Sobri(new Report(options, "dual-threshold"));
        return Task.CompletedTask;
    }

    /// <summary>Their table 1, with the detector widened in step with the field of view, and their table 4.</summary>
    private static void NamAndBaek(Report report)
    {
        Report.Start("Nam and Baek (2017): MSE in HU², and as a share of li's", "li", "nmar", "nmar, contours", "nmar, final prior", "multi-prior", "multi-prior, Mu=1.5, MaxIterations=30");
        (Phantom, double[])[] table4 =
        [
            (Phantom.SheppLogan, [127.9, 195.9, 85.9, 62.4, 59.4]),
            (Phantom.Jaw, [280.2, 245.1, 242.9, 110.4, 77.5]),
            (Phantom.Abdomen, [64.4, 66.1, 57.8, 56.0, 54.7]),
        ];
        foreach (var (phantom, published) in table4)
        {
            var geometry = new FlatGeometry(1080, 1024, 929.19, 929.19 + 525.24, 0.388 * phantom.FieldOfViewMm / 102.4);
            var trial = new MeasuredTrial(phantom with { Metal = Material.Gold }, new ScanSettings { Geometry = geometry, Scatter = 0 });
            var multiPrior = trial.Correct("multi-prior");
            Image[] results = [trial.Correct("li"), trial.Correct("nmar"), trial.Correct("nmar", "Prior", "contours"), trial.NormalizeBy(multiPrior), multiPrior];
            string[] errors = [.. trial.Errors([.. results, trial.Correct("multi-prior", "Mu", "1.5", "MaxIterations", "30")])];
            report.Add(phantom.Name, errors, [trial.Uncorrected, .. results, trial.Reference]);
            report.Add("published", [.. published.Select(error => $"({error / published[0]:0.00})"), ""], []);
        }

        report.Finish();
    }

    /// <summary>They show a patient with a clip, one with a filling and one with a hip prosthesis, and give no figures. The last three phantoms are added.</summary>
    private static void ZhangAndMou(Report report)
    {
        Report.Start("Zhang and Mou (2013): MSE in HU², and as a share of li's", "li", "fp-mar1", "fp-mar2", "combined-prior");
        foreach (var phantom in new[] { Phantom.Clips, Phantom.Jaw, Phantom.Hip, Phantom.HipStem, Phantom.Spine, Phantom.Chest })
        {
            var trial = new MeasuredTrial(phantom, new ScanSettings());
            Image[] results = [trial.Correct("li"), trial.Correct("combined-prior", "Prior", "fp-mar1"), trial.Correct("combined-prior", "Prior", "fp-mar2"), trial.Correct("combined-prior")];
            report.Add(phantom.Name, [.. trial.Errors(results)], [trial.Uncorrected, .. results, trial.Reference]);
        }

        report.Finish();
    }

    /// <summary>The thesis corrects twelve-bit images of rods in a phantom, through their virtual sinograms.</summary>
    private static void Sobri(Report report)
    {
        Report.Start("Sobri (2021): artifact index in HU, 2 to 12 mm from the rods", "uncorrected", "laplace", "spline", "laplace, narrow trace", "spline, narrow trace");
        var indices = new List<double[]>();
        foreach (var metal in new[] { Material.Titanium, Material.Steel, Material.CobaltChrome, Material.Copper })
        {
            var scanner = new Scanner(Phantom.Rod with { Metal = metal });
            var (scan, truth) = (scanner.Scan(), scanner.Truth());
            string[] spline = ["Interpolation", "spline"], narrow = ["LowerMm", "4", "UpperMm", "6"];
            Image[] results = [scan, .. new[] { [], spline, narrow, [.. spline, .. narrow] }.Select(options => Pipelines.Correct(scan, "dual-threshold", options))];
            var rods = truth.Where(hu => hu >= Scanner.ImplantHu);
            var ring = rods.Dilate(12 / scan.PixelMm).Except(rods.Dilate(2 / scan.PixelMm));
            indices.Add(Array.ConvertAll(results, result => ArtifactIndex(result, ring)));
            report.Add($"rod, {metal}", [.. indices[^1].Select(index => $"{index:0}")], [.. results, truth]);
        }

        report.Add("mean", [.. Enumerable.Range(0, indices[0].Length).Select(column => $"{indices.Average(row => row[column]):0}")], []);
        report.Add("published mean", ["99", "66", "141", "", ""], []);
        report.Finish();
    }

    private static double ArtifactIndex(Image hu, Mask region)
    {
        var quality = new RegionQuality(double.NaN);
        quality.Add(new RatedSlice(hu, null, double.NaN), region, QuietBackground.Of(hu));
        return quality.ArtifactIndexHu;
    }
}

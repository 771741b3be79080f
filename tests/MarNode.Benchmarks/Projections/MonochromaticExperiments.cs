using MarNode.Benchmarks.Papers;
using MarNode.CommandLine.Projections;
using MarNode.Correction.Steps;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Benchmarks.Projections;

/// <summary>The experiments of Chang et al. (2023), on our phantoms. <c>--pictures FOLDER</c> also draws them.</summary>
internal sealed class MonochromaticExperiments : IBenchmark
{
    private static readonly string?[] Methods = [null, "li", "nmar", "vmi-poly", "vmi-atable"];

    public string Name => "projections-vmi";

    public Task RunAsync(BenchmarkOptions options)
    {
        var trials = Trials(new PhotonCountingScanner());
        var results = Array.ConvertAll(trials, trial => Array.ConvertAll(Methods, method => trial.Trial.Reconstruct(method)));
        var report = new Report(options, "monochromatic");
        Table("PSNR in dB", trial => trial.Tissue, quality => $"{quality.PsnrDb:0.0}", ranked: true);
        Table("NRMSE", trial => trial.Tissue, quality => $"{quality.Nrmse:0.000}");
        Table("SSIM", trial => trial.Tissue, quality => $"{quality.Ssim:0.0000}");
        Table("RMSE in soft tissue, in HU", trial => trial.SoftTissue, quality => $"{Math.Sqrt(quality.Mse):0.0}");

        Report.Start("The same without noise, against a perfect decomposition", [.. Methods[^2..].Select(Title)]);
        foreach (var (name, trial) in Trials(new PhotonCountingScanner { Photons = double.PositiveInfinity }))
        {
            report.Add(name, [.. Methods[^2..].Select(method => $"{Math.Sqrt(RegionQuality.Of(trial.Reconstruct(method).Hu, trial.Ideal, trial.SoftTissue).Mse):0.0}")], []);
        }

        Report.Start("Circularity of a rod", [.. Methods.Select(Title)]);
        var grid = trials[^1].Trial.Reference.Grid;
        var around = new Mask(grid.Width, grid.Height) { [grid.Width / 2, (int)(grid.Height / 2 - CopperRods.FromAxisMm / grid.PixelMm)] = true }.Dilate(1.8 * CopperRods.RodRadiusMm / grid.PixelMm);
        report.Add(trials[^1].Name, [.. results[^1].Select(result => $"{Circularity.Of(result.Hu, around):0.000}")], []);
        Console.WriteLine($"\nWhat vmi-atable did: {string.Join("; ", trials.Zip(results, (trial, row) => $"{trial.Name}: {row[^1].Action}"))}");
        WaterByEnergy(report);
        report.Finish();
        return Task.CompletedTask;

        void Table(string title, Func<TwoBinTrial, Mask> region, Func<RegionQuality, string> figure, bool ranked = false)
        {
            Report.Start(title, [.. Methods.Select(Title), .. ranked ? ["ranking"] : Array.Empty<string>()]);
            foreach (var ((name, trial), row) in trials.Zip(results))
            {
                var qualities = Array.ConvertAll(row, result => RegionQuality.Of(result.Hu, trial.Reference, region(trial)));
                var ranking = string.Join(" > ", Methods.Zip(qualities).OrderBy(pair => pair.Second.Mse).Select(pair => Title(pair.First)));
                report.Add(name, ranked ? [.. qualities.Select(figure), ranking] : [.. qualities.Select(figure)], ranked ? [trial.Reference, .. row.Select(result => result.Hu)] : []);
            }
        }
    }

    private static void WaterByEnergy(Report report)
    {
        int[] energies = [40, 60, 100];
        Report.Start("The water in the middle of a phantom, without noise, in HU", [.. energies.Select(kev => $"{kev} keV")]);
        var middle = new Mask(512, 512) { [256, 256] = true }.Dilate(16);
        foreach (var phantom in new[] { Phantom.Water, Phantom.Rod })
        {
            var trial = Titanium(phantom, new PhotonCountingScanner { Photons = double.PositiveInfinity });
            foreach (var method in Methods[^2..])
            {
                report.Add($"{phantom.Name}, {method}", [.. energies.Select(kev => $"{middle.MeanOf(trial.Reconstruct(method!, kev).Hu.Pixels):0}")], []);
            }
        }
    }

    private static string Title(string? method) => method ?? "none";

    private static (string Name, TwoBinTrial Trial)[] Trials(PhotonCountingScanner scanner) =>
    [
        ("dental", Titanium(Phantom.Jaw, scanner)),
        ("abdomen", Titanium(Phantom.Abdomen, scanner)),
        ("hip", Titanium(Phantom.Hip, scanner)),
        ("copper rods", Rods(scanner with { LowKev = 30, HighKev = 80 })),
    ];

    /// <summary>Their simulation: titanium, 140 kV, thresholds at 20 and 90 keV, 10⁷ photons, and a wedge of PMMA and aluminium.</summary>
    private static TwoBinTrial Titanium(Phantom phantom, PhotonCountingScanner scanner)
    {
        var fieldMm = phantom.FieldOfViewMm;
        var geometry = new FlatGeometry(720, 768, 1.5 * fieldMm, 3 * fieldMm, 2.2 * fieldMm / 768);
        return new TwoBinTrial(phantom with { Metal = Material.Titanium }, geometry, new ImageGrid(512, 512, fieldMm / 512), scanner, StepWedges.Simulate(scanner).Calibrate(scanner));
    }

    /// <summary>Their bench: its distances, pixels, views and thresholds, and its wedge of six PMMA and nine copper thicknesses.</summary>
    private static TwoBinTrial Rods(PhotonCountingScanner scanner)
    {
        var wedge = StepWedges.Simulate(scanner, (Material.Pmma, 29.75, 5), (Material.Copper, 10, 8));
        return new TwoBinTrial(CopperRods.Phantom, new FlatGeometry(360, 1024, 365, 770, 0.1), new ImageGrid(512, 512, 0.1), scanner, wedge.Calibrate(scanner));
    }
}

using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Benchmarks.Papers;

/// <summary><c>auto</c> with and without its networks on four phantoms, for the picture in the manual.</summary>
internal sealed class AutoPhantoms : IBenchmark
{
    public string Name => "auto-phantoms";

    public Task RunAsync(BenchmarkOptions options)
    {
        var report = new Report(options, "auto");
        Report.Start("PSNR, in dB", "scan", "nmar", "auto Network=off", "auto");
        foreach (var phantom in new[] { Phantom.Hip, Phantom.Spine, Phantom.Jaw, Phantom.Chest })
        {
            var scanner = new Scanner(phantom);
            var (scan, truth) = (scanner.Scan(), scanner.Truth());
            Image[] images = [scan, Pipelines.Correct(scan, "nmar"), Pipelines.Correct(scan, "auto", "Network", "off"), Pipelines.Correct(scan, "auto")];
            report.Add(phantom.Name, [.. images.Select(image => $"{RegionQuality.Of(image, truth).PsnrDb:0.0}")], [.. images, truth]);
        }

        report.Finish();
        return Task.CompletedTask;
    }
}

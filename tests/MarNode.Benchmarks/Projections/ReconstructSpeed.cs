using MarNode.Benchmarks.Series;
using MarNode.CommandLine.Projections;
using MarNode.Correction.Measured;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.TestSupport;
using MarNode.Tomography;

namespace MarNode.Benchmarks.Projections;

/// <summary>Time and memory of <c>marnode reconstruct</c> as a whole process on one core, from a 1000 × 900 sinogram of two hips to a 512² image. <c>--against PROGRAM</c> compares another build.</summary>
internal sealed class ReconstructSpeed : IBenchmark
{
    public string Name => "projections-speed";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var geometry = new EquiangularGeometry(1000, 900, 550, 0.00114) { CentreChannel = 449.25 };
        var (protocol, series) = (new ScanProtocol(geometry, new ImageGrid(512, 512, 0.42), Spectrum.WaterPerMm), new NewCtSeries("speed", "hip"));
        SimulatedProjections.Write(folder["1"], protocol, [new Scanner(Phantom.Hip, new ScanSettings { Geometry = geometry }).Measure()], series);
        SimulatedProjections.Write(folder["2"], protocol, Phantom.Hip, new PhotonCountingScanner(), series);

        var runs = options.Number("runs", 3);
        Console.WriteLine($"The median of {runs} runs\n\n| pipeline | bins | seconds | CPU seconds | peak MB |\n|---|---:|---:|---:|---:|");
        string[] oneBin = ["none", "li", "nmar", "multi-prior", "auto", "sinogram-segmentation"], twoBins = ["vmi-poly", "vmi-atable", "vmi-atable --option Kev=best"];
        foreach (var pipeline in options.Text("pipeline") is { } chosen ? [chosen] : oneBin.Concat(twoBins))
        {
            var bins = twoBins.Contains(pipeline) ? 2 : 1;
            string[] arguments = ["reconstruct", folder[$"{bins}/projections.dcm"], folder["out"], "--pipeline", .. pipeline.Split(' ')];
            List<Cost> uses = [], others = [];
            while (uses.Count < runs)
            {
                uses.Add(await Cost.OfAsync(ProcessResult.MarNodePath, cores: 1, arguments));
                others.AddRange(options.Text("against") is { } other ? [await Cost.OfAsync(other, cores: 1, arguments)] : []);
            }

            var seconds = uses.Select(use => use.Seconds).Order().ElementAt(runs / 2);
            var ratio = others.Count > 0 ? $" {seconds / others.Select(use => use.Seconds).Order().ElementAt(runs / 2):0.00} of the other's time" : "";
            Console.WriteLine($"| {pipeline} | {bins} | {seconds:0.00} | {uses.Select(use => use.CpuSeconds).Order().ElementAt(runs / 2):0.00} | {uses.Max(use => use.PeakMegabytes):0} |{ratio}");
        }
    }
}

using MarNode.Benchmarks.Papers;
using MarNode.Correction.Measured;
using MarNode.Imaging.Projections;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.TestSupport;
using MarNode.Tomography;
using MarNode.Validation.Metrics;

namespace MarNode.Benchmarks.Projections;

/// <summary>What pipelines gain on measured projections with one energy, in an image that holds none of the metal.</summary>
internal sealed class SegmentationExperiments : IBenchmark
{
    private static readonly string[] Methods = ["sinogram-segmentation", "li", "nmar", "auto"];

    public string Name => "projections-outside";

    public Task RunAsync(BenchmarkOptions options)
    {
        var report = new Report(options, "outside-the-image");
        Report.Start("PSNR gained over plain FBP, in dB", Methods);
        foreach (var (phantom, widthMm) in new[] { (Phantom.Jaw, 30.0), (Phantom.Hip, 110.0) })
        {
            var geometry = new EquiangularGeometry(1000, 900, 1.4 * phantom.FieldOfViewMm, 0.76 / 900) { CentreChannel = 449.25 };
            var (scanner, protocol) = (new Scanner(phantom, new ScanSettings { Geometry = geometry }), new ScanProtocol(geometry, new ImageGrid(512, 512, widthMm / 512), Spectrum.WaterPerMm));
            var (with, without) = (scanner.Measure(), scanner.Measure(withMetal: false));
            Rate(report, phantom.Name, new MeasuredScan(protocol, (_, _) => with.Clone()), new MeasuredScan(protocol, (_, _) => without.Clone()), draw: true);
        }

        report.Finish();
        var shared = GeometryFile.Read(Require.Shared("projections/geometry.json"));
        Rate(report, "../shared/projections", SinogramFile.Open(Require.Shared("projections/hips.f32"), shared), SinogramFile.Open(Require.Shared("projections/hips-without-metal.f32"), shared), draw: false);
        return Task.CompletedTask;
    }

    private static void Rate(Report report, string name, MeasuredScan with, MeasuredScan without, bool draw)
    {
        var (truth, plain) = (TwoBinTrial.Reconstruct(without, null).Hu, TwoBinTrial.Reconstruct(with, null).Hu);
        var images = Array.ConvertAll(Methods, method => TwoBinTrial.Reconstruct(with, method).Hu);
        report.Add(name, [.. images.Select(image => $"{RegionQuality.Of(image, truth).PsnrDb - RegionQuality.Of(plain, truth).PsnrDb:0.0}")], draw ? [truth, plain, .. images] : []);
    }
}

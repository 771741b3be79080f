using MarNode.Benchmarks.Projections;
using MarNode.CommandLine.Projections;
using MarNode.Correction;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Benchmarks.Papers;

/// <summary>
/// The papers' experiments in their own distances, views and arcs, on our phantoms. A detector has only the rows that see the metal,
/// and its cells are binned so that it is 256 to 336 wide. <c>--fine 2</c> halves the cells and the voxels, and <c>--fine 4</c> does so again.
/// </summary>
internal sealed class VolumeExperiments : IBenchmark
{
    public string Name => "papers-3d";

    public Task RunAsync(BenchmarkOptions options)
    {
        var (report, fine) = (new Report(options, "cone-beam"), options.Number("fine", 1));
        VolumeGrid Grid(double widthMm, int slices, double spacingMm) =>
            new(new ImageGrid(256 * fine, 256 * fine, widthMm / 256 / fine), slices * fine, (1 - slices * fine) * spacingMm / fine / 2, spacingMm / fine);

        string[] methods = ["li", "nmar", "multi-prior", "auto"];
        Report.Start("Nam and Baek (2017), a circle of 1080 views: the share of the error that is left", methods);
        var bench = new ConeGeometry(new FlatGeometry(1080, 256 * fine, 929.19, 1454.43, 1.552 / fine), 1454.43, 18 * fine, 1.552 / fine);
        Rate(report, "balls", new VolumeTrial(Phantom.Balls, bench, Grid(204.8, 13, 1)), methods, draw: true);
        Rate(report, "jaw", new VolumeTrial(Phantom.Jaw, bench, Grid(204.8, 13, 1)), methods);

        methods = ["li", "sinogram-segmentation", "sinogram-segmentation Replacement=opposite-view", "auto"];
        Report.Start("Sinogram segmentation, a helix with one row of 1 mm at a pitch of 1", methods);
        Rate(report, "fillings", new VolumeTrial(Phantom.Fillings, Helix(fine, rows: 1, 1.0 / fine, turns: 9 * fine, fanRadians: 0.4), Grid(200, 7, 1)), methods, draw: true);

        methods = ["li", "combined-prior Prior=fp-mar1", "combined-prior Prior=fp-mar2", "combined-prior"];
        Report.Start("Zhang and Mou (2013)", methods);
        Rate(report, "clips, helix of 16 rows", new VolumeTrial(Phantom.Clips, Helix(fine, rows: 16, 0.75, turns: 2, fanRadians: 0.9), Grid(360, 7, 1)), methods);
        var fullFan = new ConeGeometry(new FlatGeometry(364, 256 * fine, 1000, 1500, 1.552 / fine), 1500, 16 * fine, 1.552 / fine) { ArcDegrees = 200 };
        Rate(report, "jaw, 200°", new VolumeTrial(Phantom.Jaw, fullFan, Grid(200, 11, 1)), methods, draw: true);
        var halfFan = fullFan with { Fan = new FlatGeometry(656, 256 * fine, 1000, 1500, 1.552 / fine) { CentreChannel = 32.6 * fine }, ArcDegrees = 360 };
        Rate(report, "hip, half fan", new VolumeTrial(Phantom.Hip, halfFan, Grid(400, 7, 1)), methods);
        report.Finish();

        Chang(report, new ConeGeometry(new FlatGeometry(360, 256 * fine, 365, 770, 0.4 / fine), 770, 8 * fine, 0.4 / fine), Grid(51.2, 3, 0.2));
        return Task.CompletedTask;
    }

    /// <summary>A Somatom's distances and 1160 views in a turn, at a pitch of 1.</summary>
    private static ConeGeometry Helix(int fine, int rows, double rowMm, int turns, double fanRadians)
    {
        var fan = new EquiangularGeometry(1160 * turns, 336 * fine, 570, fanRadians / 336 / fine) { CentreChannel = 168 * fine - 0.75 };
        return new ConeGeometry(fan, 1040, rows, rowMm * 1040 / 570) { ArcDegrees = 360 * turns, TableMmPerTurn = rows * rowMm, SourceZMm = -turns * rows * rowMm / 2 };
    }

    private static void Rate(Report report, string name, VolumeTrial trial, string[] methods, bool draw = false)
    {
        var results = Array.ConvertAll(methods, trial.Correct);
        static Image Middle(SliceCorrection[] slices) => slices[slices.Length / 2].Hu;

        report.Add(name, [.. results.Select(result => $"{trial.ErrorLeft(result):0.00}")], draw ? [Middle(trial.Plain), .. results.Select(Middle), trial.MiddleTruth] : []);
        foreach (var action in results.Select(result => result[result.Length / 2].Action).Where(action => action.Contains("opposite", StringComparison.Ordinal)))
        {
            Console.WriteLine($"\n{action}");
        }
    }

    /// <summary>Their bench with its thresholds and its copper wedge. The PMMA is uniform, so its spread is the artifact.</summary>
    private static void Chang(Report report, ConeGeometry cone, VolumeGrid grid)
    {
        var scanner = new PhotonCountingScanner { LowKev = 30, HighKev = 80 };
        var calibration = StepWedges.Simulate(scanner, (Material.Pmma, 29.75, 5), (Material.Copper, 10, 8)).Calibrate(scanner);
        var protocol = VolumeTrial.ProtocolOf(cone, grid) with { Kvp = scanner.Kvp, Bins = calibration.Bins };
        var scan = VolumeTrial.Hold(protocol, scanner.Measure(CopperRods.Phantom, cone, 0), scanner.Measure(CopperRods.Phantom, cone, 1)) with { Calibration = calibration };
        string?[] methods = [null, "li", "nmar", "vmi-poly", "vmi-atable"];
        var images = Array.ConvertAll(
            methods, method => Pipelines.Reconstruct(scan, method is null ? null : Pipelines.Create(method))[0].Hu);
        var plastic = grid.Plane.Beyond(14).Invert().Except(images[^1].Where(hu => hu > 10_000).Dilate(1 / grid.Plane.PixelMm));
        double Spread(Image hu) => MathNet.Numerics.Statistics.Statistics.StandardDeviation(hu.Pixels.Where((_, i) => plastic[i]));

        Report.Start("Chang et al. (2023), a circle with two bins: standard deviation in the PMMA, in HU", [.. methods.Select(method => method ?? "none")]);
        report.Add("copper rods", [.. images.Select(hu => $"{Spread(hu):0}")], []);
    }
}

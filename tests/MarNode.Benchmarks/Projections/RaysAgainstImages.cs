using MarNode.Benchmarks.Papers;
using MarNode.Correction;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Benchmarks.Projections;

/// <summary>
/// What <c>auto</c> gains from measured rays over <c>correct</c> on their plain reconstruction. Fans have 512 pixels,
/// and the seven slices of a cone or a helix have <c>--matrix</c> (256). The helix has <c>--rows</c> (8).
/// </summary>
internal sealed class RaysAgainstImages : IBenchmark
{
    private const int Slices = 7;

    public string Name => "auto-rays";

    public Task RunAsync(BenchmarkOptions options)
    {
        var matrix = options.Number("matrix", 256);
        Report.Start("The share of the error that is left", "rays", "extended scale", "12 bits");
        List<double[]> all = [];
        foreach (var phantom in new[] { Phantom.Hip, Phantom.Spine, Phantom.Jaw, Phantom.Chest, Phantom.Clips })
        {
            var grid = new VolumeGrid(
                new ImageGrid(matrix, matrix, phantom.FieldOfViewMm / matrix), Slices, (1 - Slices) / 2.0, 1);
            var cone = ConeScans.Covering(Trajectory.Cone, grid, phantom.FieldOfViewMm);
            var helix = ConeScans.Covering(
                Trajectory.Helix, grid, phantom.FieldOfViewMm, isFlat: false, options.Number("rows", 8));
            Rate($"{phantom.Name}, fan", new VolumeTrial(phantom, new ScanSettings()));
            Rate($"{phantom.Name}, cone", new VolumeTrial(phantom, cone, grid, new ScanSettings()));
            Rate($"{phantom.Name}, helix", new VolumeTrial(phantom, helix, grid, new ScanSettings()));
        }

        double Mean(int column) => all.Average(errors => errors[0] / errors[column]);
        double Worst(int column) => all.Max(errors => errors[0] / errors[column]);
        Console.WriteLine($"| rays over images, mean | | {Mean(1):0.00} | {Mean(2):0.00} |");
        Console.WriteLine($"| rays over images, worst | | {Worst(1):0.00} | {Worst(2):0.00} |");

        var sharp = new ScanSettings { Kernel = ReconstructionKernel.Sharp };
        var stem = new VolumeTrial(Phantom.HipStem with { Metal = Material.Steel }, sharp);
        Report.Start(
            "HU too dark within 1.5 mm of a steel pin, with a sharp kernel", "rays", "extended scale", "12 bits");
        Console.WriteLine(
            $"| hip-stem | {string.Join(" | ", Corrections(stem).Select(slices => $"{stem.Darkening(slices):0}"))} |");
        return Task.CompletedTask;

        void Rate(string name, VolumeTrial trial)
        {
            all.Add(Array.ConvertAll(Corrections(trial), trial.ErrorLeft));
            Console.WriteLine($"| {name} | {string.Join(" | ", all[^1].Select(error => $"{error:0.000}"))} |");
        }
    }

    private static SliceCorrection[][] Corrections(VolumeTrial trial) =>
        [trial.Correct("auto"), trial.CorrectImages(short.MinValue, short.MaxValue), trial.CorrectImages(-1024, 3071)];
}

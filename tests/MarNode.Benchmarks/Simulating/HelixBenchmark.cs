using System.Numerics;
using MarNode.Imaging.Sources;
using MarNode.Simulation;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MathNet.Numerics.Statistics;

namespace MarNode.Benchmarks.Simulating;

/// <summary>
/// The processor time of one training volume on one thread: implants in 16 real slices of 512², scanned by 32 rows of
/// 800 channels with 1,000 views a turn, at a pitch of 1.
/// </summary>
internal sealed class HelixBenchmark : IBenchmark
{
    public string Name => "helix-pairs";

    public Task RunAsync(BenchmarkOptions options)
    {
        var rounds = options.Number("rounds", 3);
        Time("two hips", "hips", rowMm: 1.25, rounds, (patient, random) =>
        {
            var kit = new ImplantKit(patient, random);
            kit.Joint(new(-85, 0, 5), Vector3.Normalize(new(-1, 0.2f, -1)), 16, Material.CobaltChrome, withCup: true);
            kit.Joint(new(85, 0, 5), Vector3.Normalize(new(1, 0.2f, -1)), 16, Material.CobaltChrome, withCup: true);
        });
        Time("screws and rods", "pedicle-screws", rowMm: 0.625, rounds, Perform(Procedure.SpinalFusion));
        Time("a device", "pacemaker", rowMm: 0.625, rounds, Perform(Procedure.Device));
        return Task.CompletedTask;
    }

    private static Action<Patient, Random> Perform(Procedure procedure) =>
        (patient, random) => new Surgery(patient, random).Perform(procedure);

    /// <summary>The anatomy is a truth of ../shared/helical, with soft tissue where its implants are painted.</summary>
    private static void Time(string name, string anatomy, double rowMm, int rounds, Action<Patient, Random> implant)
    {
        var files = CtSeries.Read(Directory.GetFiles(Require.Shared($"helical/truth/{anatomy}"))).Slices;
        var slices = files.Select(file => file.ReadPixels().Hu.Map(hu => hu >= Scanner.ImplantHu ? 40 : hu)).ToArray();
        var spacingMm = files[1].PositionMm - files[0].PositionMm;
        var fan = new EquiangularGeometry(1000, 800, 570, 2 * Math.Asin(250 / 570.0) / 800) { CentreChannel = 399.75 };
        var acquisition = new Acquisition(Acquisition.Tube(120), fan, new Readout(1e6, 0.003) { ElectronicNoise = 3 });
        var seconds = Enumerable.Range(1, rounds).Select(seed =>
        {
            var start = Environment.CpuUsage.TotalTime;
            var patient = new Patient(slices, spacingMm);
            implant(patient, new Random(seed));
            ArgumentOutOfRangeException.ThrowIfZero(patient.Implants.Count);
            new PatientScanner(patient, acquisition, new SplitMix(seed)).Helix(32, rowMm, 1, WorkLoops.OnThisThread);
            return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        }).ToArray();
        Console.WriteLine($"{name}, {slices.Length} slices of {spacingMm:0.##} mm, rows of {rowMm} mm: "
            + $"{Statistics.Median(seconds):F1} s (at most {seconds.Max():F1})");
    }
}

using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Projections;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.PhotonCounting;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms;

internal static class SimulateCommand
{
    public static Command Create()
    {
        var scan = new ScanArguments();
        var output = new Argument<string>("OUT") { Description = "The folder that gets scan/, truth/ and projections/." };
        var command = new Command("simulate", "Scan a phantom with and without its implants.") { scan.PhantomName, output };
        Array.ForEach([.. scan.Options], command.Add);
        command.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            var (phantom, settings, slices) = (scan.ChoosePhantom(parsed), scan.Settings(parsed), scan.Slices(parsed));
            var counter = scan.HasTwoBins(parsed) ? SimulatedProjections.Checked(new PhotonCountingScanner { Kvp = settings.Kvp, Photons = settings.Photons, Seed = settings.Seed }) : null;
            Run(phantom, settings, counter, slices, SimulationFolder.Prepare(parsed.GetRequiredValue(output)), cancellation);
        }, cancellation));
        return command;
    }

    private static void Run(Phantom phantom, ScanSettings settings, PhotonCountingScanner? counter, (int Count, double SpacingMm) slices, SimulationFolder output, CancellationToken cancellation)
    {
        var scanner = new Scanner(phantom, settings);
        var protocol = new ScanProtocol(scanner.Projector.Geometry, scanner.Projector.Grid, Spectrum.WaterPerMm)
        {
            Kernel = settings.Kernel,
            Kvp = settings.Kvp,
            Slices = slices.Count,
            SliceSpacingMm = slices.SpacingMm,
            FirstSliceMm = (1 - slices.Count) * slices.SpacingMm / 2,
        };
        var study = $"{phantom.Name} {phantom.Metal} {settings} {counter} {slices}";
        var scan = new NewCtSeries($"scan {study}", $"Simulated {phantom.Name}, {phantom.Metal}") { StudySeed = study, SliceThicknessMm = slices.SpacingMm, Kvp = settings.Kvp };
        var truth = scan with { Seed = $"truth {study}", Description = $"Simulated {phantom.Name}, truth", SeriesNumber = 2 };
        var raw = scan with { Seed = $"projections {study}", SeriesNumber = 3 };

        using (var progress = new ProgressLine(phantom.Name))
        {
            var indices = Enumerable.Range(0, slices.Count).ToList();
            if (counter is null)
            {
                SimulatedProjections.Write(output.Projections, protocol, indices.Select(index => ScanSlice(index, progress)), raw);
            }
            else
            {
                indices.ForEach(index => ScanSlice(index, progress));
                SimulatedProjections.Write(output.Projections, protocol, phantom, counter, raw);
            }
        }

        Console.WriteLine($"Scanned {phantom.Name} ({phantom.Description}) at {settings.Kvp} kVp: {slices.Count} {(slices.Count == 1 ? "slice" : "slices")} of {settings.Matrix} x {settings.Matrix} pixels.");
        Console.WriteLine($"  scan         {output.Scan}\n  truth        {output.Truth}\n  projections  {output.Projections}");

        Sinogram ScanSlice(int index, ProgressLine progress)
        {
            cancellation.ThrowIfCancellationRequested();
            progress.Write($"Scanning {index + 1}/{slices.Count}");
            var (zMm, name) = (protocol.PositionMm(index), $"{index + 1:D4}.dcm");
            var withoutMetal = Task.Run(() => scanner.Truth(zMm), cancellation);
            var measured = scanner.Measure(zMm);
            At(zMm, scan).CreateSlice(scanner.Reconstruct(measured), index).Save(Path.Combine(output.Scan, name));
            At(zMm, truth).CreateSlice(withoutMetal.GetAwaiter().GetResult(), index).Save(Path.Combine(output.Truth, name));
            return measured;
        }

        // Images reconstructed from the projections lie at the table's position, and must match these.
        NewCtSeries At(double zMm, NewCtSeries series) =>
            series with { Customize = image => image.Set(DicomTag.ImagePositionPatient, protocol.Grid.XMm(0), protocol.Grid.YMm(0), zMm) };
    }
}

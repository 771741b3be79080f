using System.CommandLine;
using MarNode.CommandLine.Projections;
using MarNode.Simulation.PhotonCounting;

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
            var (phantom, settings) = (scan.ChoosePhantom(parsed), scan.Settings(parsed));
            var protocol = scan.Protocol(parsed, phantom, settings);
            var counter = scan.HasTwoBins(parsed)
                ? SimulatedProjections.Checked(new PhotonCountingScanner { Kvp = settings.Kvp, Photons = settings.Photons, Seed = settings.Seed })
                : null;
            var folder = SimulationFolder.Prepare(parsed.GetRequiredValue(output));
            new SimulatedStudy(phantom, settings, counter, protocol, folder).Write(cancellation);

            var slices = $"{protocol.Slices} {(protocol.Slices == 1 ? "slice" : "slices")} of {settings.Matrix} x {settings.Matrix} pixels";
            Console.WriteLine($"Scanned {phantom.Name} ({phantom.Description}) at {settings.Kvp} kVp: {slices}.");
            Console.WriteLine($"  scan         {folder.Scan}\n  truth        {folder.Truth}\n  projections  {folder.Projections}");
        }, cancellation));
        return command;
    }
}

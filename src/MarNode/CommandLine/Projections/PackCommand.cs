using System.CommandLine;
using MarNode.Correction.Detection;
using MarNode.Imaging.Projections;

namespace MarNode.CommandLine.Projections;

internal static class PackCommand
{
    /// <summary>The length of an LO value, and of a PN's component group (PS3.5 6.2).</summary>
    private const int MaxTextLength = 64;

    public static Command Create()
    {
        var input = new ProjectionArguments("A float32 sinogram.");
        var output = new Argument<string>("OUT") { Description = "The DICOM file to write." };
        var id = new Option<string>("--patient-id") { Description = "The Patient ID under which the PACS files the scan.", HelpName = "ID", Required = true };
        var name = new Option<string>("--patient-name") { Description = "The Patient's Name, as Family^Given.", HelpName = "NAME" };
        var command = new Command("pack", "Wrap projection data as a DICOM Raw Data object that can be sent to a node.") { input.Input, output, input.Geometry, input.Calibration, id, name };
        command.SetAction(parsed =>
        {
            string Text(Option<string> option) => (parsed.GetValue(option) ?? "") is { Length: <= MaxTextLength } text && !text.Any(letter => letter == '\\' || char.IsControl(letter))
                ? text
                : throw CommandException.Usage($"{option.Name} takes up to {MaxTextLength} characters, without backslashes.");

            var path = OutputFile.New(parsed.GetRequiredValue(output));
            var (patientId, patientName) = (Text(id), Text(name));
            var scan = input.IsRawDataObject(parsed)
                ? throw CommandException.Usage("IN is DICOM already. Give a float32 sinogram.")
                : input.OpenFlat(parsed);
            RawDataObject.RequireRoom(scan.Protocol);
            var source = input.Wrap(parsed, scan, patientId, patientName);

            // What a node would refuse is better refused here, where someone is watching.
            var series = new ReconstructedSeries(source, pipeline: null, new MetalDetector());
            Array.ForEach([.. Enumerable.Range(0, series.Count)], series.Check);
            source.Save(path, TimeProvider.System.GetLocalNow());
            Console.WriteLine($"Wrote {path}.");
        });
        return command;
    }
}

using System.CommandLine;
using MarNode.Correction.Spectral;
using MarNode.Imaging.Projections;
using MarNode.Simulation.PhotonCounting;

namespace MarNode.CommandLine.Projections;

internal static class CalibrateCommand
{
    private const string Simulated = "simulated";

    public static Command Create()
    {
        var input = new Argument<string>("IN") { Description = $"A CSV file with columns such as pmma_mm, aluminium_mm, low_counts, high_counts and optionally channel; or the word '{Simulated}'." };
        var output = new Argument<string>("OUT") { Description = "The calibration file to write." };
        var defaults = new PhotonCountingScanner();
        var kvp = new Option<int?>("--kvp") { Description = $"The tube voltage. [simulated: {defaults.Kvp}]", HelpName = "KV" };
        var low = new Option<double?>("--low-kev") { Description = $"The detector's low threshold. [simulated: {defaults.LowKev}]", HelpName = "KEV" };
        var high = new Option<double?>("--high-kev") { Description = $"The detector's high threshold. [simulated: {defaults.HighKev}]", HelpName = "KEV" };
        var command = new Command("calibrate", "Turn step-wedge measurements of a two-bin detector into a calibration file.") { input, output, kvp, low, high };
        command.SetAction(parsed =>
        {
            var (source, given) = (parsed.GetRequiredValue(input), (Kvp: parsed.GetValue(kvp), Low: parsed.GetValue(low), High: parsed.GetValue(high)));
            if (source != Simulated && given is not (not null, not null, not null))
            {
                throw CommandException.Usage("Say how the wedge was measured with --kvp, --low-kev and --high-kev, so that a scan with another spectrum can be refused.");
            }

            var scanner = SimulatedProjections.Checked(new PhotonCountingScanner { Kvp = given.Kvp ?? defaults.Kvp, LowKev = given.Low ?? defaults.LowKev, HighKev = given.High ?? defaults.HighKev });
            var wedge = source == Simulated ? StepWedges.Simulate(scanner) : StepWedgeCsv.Read(ProjectionArguments.Existing(source, "IN"), StepWedges.Materials);
            var calibration = wedge.Calibrate(scanner);
            var review = CalibrationReview.Of(calibration);
            CalibrationFile.Write(OutputFile.New(parsed.GetRequiredValue(output)), calibration);
            Print(calibration, review, wedge.Rows.Count(row => row is not { Low: > 0, High: > 0 }));
            Console.WriteLine($"Wrote {parsed.GetRequiredValue(output)}.");
        });
        return command;
    }

    private static void Print(Calibration calibration, CalibrationReview review, int leftOut)
    {
        var steps = calibration.Steps;
        Console.WriteLine($"{steps.Count} steps, up to {steps.Max(step => step.FirstMm):0.###} mm of {calibration.First.Name} and {steps.Max(step => step.SecondMm):0.###} mm of {calibration.Second.Name}");
        Console.WriteLine(calibration.Channels is [var first, .., var last]
            ? $"{calibration.Channels.Count} channels, from {first.Channel} to {last.Channel}. The energies are the brightest one's, and the errors the worst one's."
            : "One calibration for all channels. With a bow-tie filter, measure each channel and name it in a column 'channel'.");
        Console.WriteLine($"Mean energy: {review.LowMeanKev:F1} keV in the low bin, {review.HighMeanKev:F1} keV in the high bin");
        Console.WriteLine($"Error over the steps, as water at 100 keV: vmi-poly {review.PolynomialErrorMm:F2} mm, vmi-atable {review.TableErrorMm:F2} mm");
        if (leftOut > 0)
        {
            Console.Error.WriteLine($"marnode: warning: left out {leftOut} {(leftOut == 1 ? "step" : "steps")} with zero counts.");
        }
    }
}

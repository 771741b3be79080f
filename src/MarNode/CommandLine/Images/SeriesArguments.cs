using System.CommandLine;
using MarNode.Correction.Detection;
using MarNode.Imaging.Sources;

namespace MarNode.CommandLine.Images;

/// <summary>What <c>correct</c> and <c>detect</c> both take.</summary>
internal sealed class SeriesArguments
{
    private const double LowestThresholdHu = 500;
    private const double HighestThresholdHu = 30000;

    public Argument<string> Input { get; } = new("IN")
    {
        Description = "A DICOM file, a folder that is searched to any depth, a DICOMDIR, or a zip file of a folder.",
    };

    public Option<double> Threshold { get; } = new("--threshold")
    {
        Description = "The lowest HU that may be metal.",
        HelpName = "HU",
        DefaultValueFactory = _ => MetalDetector.DefaultThresholdHu,
    };

    public Option<int?> Threads { get; } = new("--threads") { Description = "How many slices to work on at once. [default: one per core]", HelpName = "N" };

    public MetalDetector Detector(ParseResult parsed) => parsed.GetValue(Threshold) is >= LowestThresholdHu and <= HighestThresholdHu and var threshold
        ? new MetalDetector(threshold)
        : throw CommandException.Usage($"--threshold must be from {LowestThresholdHu} to {HighestThresholdHu} HU.");

    public PatientMedia OpenMedia(ParseResult parsed, CancellationToken cancellation) =>
        OpenMedia(parsed.GetRequiredValue(Input), cancellation);

    public static PatientMedia OpenMedia(string input, CancellationToken cancellation)
    {
        try
        {
            return Path.Exists(input)
                ? PatientMedia.Open(input, cancellation)
                : throw CommandException.Usage($"There is no file or folder '{input}'. Give the path of DICOM images.");
        }
        catch (InvalidDataException exception)
        {
            throw CommandException.Failure(
                $"Cannot unpack '{input}'. {Terminal.Printable(exception.Message)}\n"
                + "Unpack it yourself, and give the folder.");
        }
    }

    public SeriesBatch Open(ParseResult parsed, PatientMedia media) =>
        (parsed.GetValue(Threads) ?? Environment.ProcessorCount) is > 0 and var threads
            ? new SeriesBatch(media, parsed.GetRequiredValue(Input), threads)
            : throw CommandException.Usage("--threads must be 1 or more.");
}

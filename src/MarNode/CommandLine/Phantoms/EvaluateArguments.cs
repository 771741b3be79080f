using System.CommandLine;
using System.Globalization;
using MarNode.CommandLine.Images;
using MarNode.Correction;
using MarNode.Dicom;
using MarNode.Imaging.Pictures;
using MarNode.Validation.Evaluating;

namespace MarNode.CommandLine.Phantoms;

internal sealed class EvaluateArguments
{
    public Argument<string> Scan { get; } = new("SCAN") { Description = "A DICOM file, or the folder of one CT series; for scores, a folder of any number." };

    public Argument<string[]> Others { get; } = new("OTHER") { Description = "More series of the same slices, such as results of 'marnode correct'.", Arity = ArgumentArity.ZeroOrMore };

    public Option<string> Truth { get; } = new("--truth") { Description = "The same slices without artifacts, for MSE, PSNR, NRMSE and SSIM.", HelpName = "PATH" };

    public Option<string[]> Pipelines { get; } = new("--pipeline") { Description = "Also rate this pipeline's correction of SCAN; 'all' takes every one. May be repeated.", HelpName = "NAME[:OPTION=VALUE...]" };

    public Option<string[]> Regions { get; } = new("--region") { Description = $"{RatedRegion.Syntax}, in pixels. May be repeated. [default: whole, tissue and metal]", HelpName = "REGION" };

    public Option<string> Background { get; } = new("--background") { Description = "A uniform region without artifacts, for CNR and the artifact index. [default: the quietest soft tissue]", HelpName = "REGION" };

    public Option<int?> Slice { get; } = new("--slice") { Description = "Only this slice, counted from 1 towards the head. [default: all]", HelpName = "N" };

    public Option<string> Csv { get; } = new("--csv") { Description = "Also write the table to this file.", HelpName = "FILE" };

    public Option<string> Picture { get; } = new("--picture") { Description = "Write a PNG of the images side by side, over their errors.", HelpName = "FILE" };

    public Option<string> Window { get; } = new("--window") { Description = "The picture's window in HU.", HelpName = "CENTRE,WIDTH", DefaultValueFactory = _ => "40,400" };

    public Option<bool> Scores { get; } = new("--scores") { Description = "Score each correction by the share of the scan's error that it leaves. [default: if SCAN holds several series]" };

    public Option<string> Findings { get; } = new("--findings") { Description = "Also score how much of the findings in this folder survives. It holds scan, truth and findings.json.", HelpName = "FOLDER" };

    public Option<string[]> CorrectedFindings { get; } = new("--corrected-findings") { Description = "The scans of --findings, corrected like OTHER. Give it once for each OTHER.", HelpName = "FOLDER" };

    public SeriesArguments Detection { get; } = new();

    /// <summary>A forgotten file name must not make the next argument, which may be a scan, the file to write.</summary>
    public static string? OutputFile(ParseResult parsed, Option<string> option) => parsed.GetValue(option) switch
    {
        { } path when Path.GetFileName(path).Length == 0 || Directory.Exists(path) => throw CommandException.Usage($"{option.Name} takes the name of a file, and '{path}' is not one."),
        { } path when new FileInfo(path) is { Exists: true, Length: > 0 } && DicomFileMeta.IsDicom(path) => throw CommandException.Usage($"{option.Name} would replace the DICOM file '{path}'. Name another file."),
        var path => path,
    };

    public static string InExistingFolder(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path)) ?? ".");
        return path;
    }

    public bool AskForScores(ParseResult parsed, int seriesInScan) =>
        parsed.GetValue(Scores) || (parsed.GetResult(Findings) ?? parsed.GetResult(CorrectedFindings)) is not null || (seriesInScan > 1 && parsed.GetValue(Truth) is not null);

    public (string Label, ImagePipeline Pipeline)[] CreatePipelines(ParseResult parsed)
    {
        var labels = (parsed.GetValue(Pipelines) ?? []).SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries)).SelectMany(label =>
            label.Equals("all", StringComparison.OrdinalIgnoreCase) ? PhantomCommands.ImagePipelineNames : [label]);
        return [.. labels.Distinct().Select(label => (label, CreatePipeline(label.Split(':'))))];
    }

    public HuWindow ParseWindow(ParseResult parsed) =>
        parsed.GetRequiredValue(Window).Split(',').Select(part => float.TryParse(part, CultureInfo.InvariantCulture, out var hu) && float.IsFinite(hu) ? hu : (float?)null).ToArray() is [{ } centre, > 0 and { } width]
            ? new HuWindow(centre, width)
            : throw CommandException.Usage($"--window takes CENTRE,WIDTH in HU, not '{parsed.GetValue(Window)}'.");

    private static ImagePipeline CreatePipeline(string[] nameAndOptions)
    {
        var options = nameAndOptions[1..].Select(option => option.Split('=', 2)).Select(pair => KeyValuePair.Create(pair[0], pair.ElementAtOrDefault(1) ?? ""));
        return PhantomCommands.Pipeline(nameAndOptions[0], options);
    }
}

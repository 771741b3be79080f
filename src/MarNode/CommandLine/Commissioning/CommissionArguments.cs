using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Phantoms;
using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Routing.Settings;
using MarNode.Tomography;
using MarNode.Validation.Commissioning;

namespace MarNode.CommandLine.Commissioning;

/// <summary>What <c>commission</c> is told, and what it takes from an earlier report instead.</summary>
internal sealed class CommissionArguments
{
    private const int MostCases = 50;

    private readonly SeriesArguments _detection = new();
    private readonly PipelineArguments _pipeline = new();

    private readonly Argument<string> _scans = new("SCANS") { Description = "A folder of your own CT without metal." };
    private readonly Argument<string> _output =
        new("OUT") { Description = $"The folder for {Report.HtmlName} and its files." };

    private readonly Option<string> _withMetal = new("--with-metal")
    {
        Description =
            "A phantom with its inserts, in place of simulated implants. SCANS is then the same phantom without them.",
        HelpName = "FOLDER",
    };

    private readonly Option<string[]> _names = new("--pipeline")
    {
        Description =
            "Only this pipeline. May be repeated. The first one gets --option, and gives the exit code. [default: all "
            + "that correct images]",
        HelpName = "NAME",
    };

    private readonly Option<int> _cases = new("--cases")
    {
        Description = "Simulated cases of each kind of implant.",
        HelpName = "N",
        DefaultValueFactory = _ => 5,
    };
    private readonly Option<ushort> _seed = new("--seed")
    {
        Description = "Another seed gives other cases.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };
    private readonly Option<bool> _extended = new("--extended-scale")
    {
        Description = "Simulate a scanner that does not clip metal at 3071 HU.",
    };
    private readonly Option<string> _tolerances = new("--tolerances")
    {
        Description = $"Your own, such as an edited {Tolerances.FileName}.",
        HelpName = "FILE",
    };
    private readonly Option<string> _against = new("--against")
    {
        Description = "Repeat the cases of the report in this folder, and say what changed.",
        HelpName = "EARLIER",
    };

    public Command CreateCommand() => new("commission", "Try the corrections on your own scans, and say whether they pass.")
    {
        _scans, _output, _withMetal, _names, _pipeline.Options, _cases, _seed, _extended, _detection.Threshold, _tolerances,
        _against,
    };

    public string Output(ParseResult parsed) =>
        parsed.GetRequiredValue(_output) is { Length: > 0 } folder && !File.Exists(folder)
        ? Path.GetFullPath(folder)
        : throw CommandException.Usage($"OUT must be a folder, and '{parsed.GetValue(_output)}' is not one.");

    public MetalDetector Detector(ParseResult parsed) => _detection.Detector(parsed);

    public int Seed(ParseResult parsed) => parsed.GetValue(_seed);

    public bool IsExtended(ParseResult parsed, ReportRecord? earlier) =>
        earlier?.IsExtendedScale ?? parsed.GetValue(_extended);

    public ReportRecord? Earlier(ParseResult parsed)
    {
        if (EarlierFolder(parsed) is not { } folder)
        {
            return null;
        }

        if (new Option[] { _cases, _seed, _extended }.FirstOrDefault(option =>
            parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw CommandException.Usage(
                $"{given.Name} does not go with --against, which repeats the earlier cases as they were.");
        }

        var earlier = ReportRecord.Read(folder);
        if (Path.TrimEndingDirectorySeparator(folder) == Path.TrimEndingDirectorySeparator(Output(parsed)))
        {
            throw CommandException.Usage("OUT is the earlier report's folder, which would be overwritten. Give another OUT.");
        }

        return earlier.Cases[0].Plan.Kind == CasePlan.Phantom == (parsed.GetValue(_withMetal) is not null) ? earlier : throw CommandException.Usage(
            parsed.GetValue(_withMetal) is null
                ? "The earlier report is of a phantom. Give its --with-metal again."
                : "The earlier report has simulated implants. Leave out --with-metal.");
    }

    /// <summary>A repeat is judged as the earlier report was, unless others are given.</summary>
    public Tolerances ChosenTolerances(ParseResult parsed) =>
        (parsed.GetValue(_tolerances)
            ?? (EarlierFolder(parsed) is { } folder ? Path.Combine(folder, Tolerances.FileName) : null)) is { } path
            ? Tolerances.Read(path)
            : new Tolerances();

    /// <summary>The unchanged scan is always measured. Named first, as <c>none</c>, it is the one that is judged.</summary>
    public (ImagePipeline[] Pipelines, int Judged) Pipelines(ParseResult parsed, ReportRecord? earlier)
    {
        static bool IsNone(string name) => name.Equals(RouteSettings.NoPipeline, StringComparison.OrdinalIgnoreCase);
        string[] names = parsed.GetValue(_names) is { Length: > 0 } given ? given
            : earlier is null ? [.. PhantomCommands.ImagePipelineNames.OrderBy(name => name != PipelineCatalog.DefaultName)]
            : [.. earlier.Settings.Keys.Prepend(earlier.Judged == Report.Unchanged
                ? RouteSettings.NoPipeline
                : earlier.Judged)];
        var pipelines = names.Where(name => !IsNone(name))
            .Select((name, index) => PhantomCommands.Pipeline(name, index == 0 ? _pipeline.Values(parsed) : []));
        return ([.. pipelines.DistinctBy(one => one.Name)], IsNone(names[0]) ? 0 : 1);
    }

    /// <summary>Reads and checks the scans.</summary>
    public ICaseSource Source(ParseResult parsed, ReportRecord? earlier, WorkLoop loop)
    {
        var count = parsed.GetValue(_cases) is >= 1 and <= MostCases and var each
            ? each
            : throw CommandException.Usage($"--cases must be from 1 to {MostCases}.");
        var site = new SiteScans(parsed.GetRequiredValue(_scans), Detector(parsed), loop);
        return parsed.GetValue(_withMetal) is { } inserts
            ? new PhantomCases(site, inserts, Detector(parsed))
            : new SimulatedCases(site, Detector(parsed), count, IsExtended(parsed, earlier));
    }

    private string? EarlierFolder(ParseResult parsed) => parsed.GetValue(_against) switch
    {
        null => null,
        "" => throw CommandException.Usage("--against needs the folder of an earlier report."),
        var path => File.Exists(path) ? Path.GetDirectoryName(Path.GetFullPath(path)) : Path.GetFullPath(path),
    };
}

using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.Imaging.Pictures;
using MarNode.Validation;
using MarNode.Validation.Evaluating;

namespace MarNode.CommandLine.Phantoms;

internal sealed class EvaluateCommand(EvaluateArguments given, ParseResult parsed, CancellationToken cancellation)
{
    private readonly string[] _others = parsed.GetValue(given.Others) ?? [];
    private readonly string? _csv = EvaluateArguments.OutputFile(parsed, given.Csv);
    private readonly string? _png = EvaluateArguments.OutputFile(parsed, given.Picture);
    private readonly HuWindow _window = given.ParseWindow(parsed);

    public static Command Create()
    {
        var given = new EvaluateArguments();
        var command = new Command("evaluate", "Measure image quality, and compare series and pipelines side by side.")
        {
            given.Scan, given.Others, given.Truth, given.Pipelines, given.Regions, given.Background, given.Slice,
            given.Detection.Threshold, given.Csv, given.Picture, given.Window, given.Scores, given.Findings,
            given.CorrectedFindings,
        };
        command.SetMeasuringAction((parsed, stop) => Task.Run(new EvaluateCommand(given, parsed, stop).Run, stop));
        return command;
    }

    private void Run()
    {
        var scan = parsed.GetRequiredValue(given.Scan);
        if (_others.Prepend(scan).FirstOrDefault(path => path.StartsWith('-') && !Path.Exists(path)) is { } unknown)
        {
            throw CommandException.Usage($"Unknown option '{unknown}'.\nRun 'marnode evaluate --help' for the usage.");
        }

        var set = Open(scan, parsed.GetValue(given.Truth), _others);
        Action<CaseSet> evaluate = given.AskForScores(parsed, set.Scans.Cases.Count) ? Score : Rate;
        evaluate(set);
    }

    private CaseSet Open(string scan, string? truth, string[] corrected)
    {
        var pipelines = given.CreatePipelines(parsed);
        return new CaseSet(
            new CaseFolder(scan),
            truth is null ? null : new CaseFolder(truth),
            Array.ConvertAll(corrected, path => new CaseFolder(path)),
            pipelines,
            given.Detection.Detector(parsed));
    }

    private void Rate(CaseSet set)
    {
        var slices = set.Scans.Only.Slices;
        set.Corrected.Append(set.Truths).ToList().ForEach(folder => folder?.RequireSameSlices(set.Scans));
        int[] indices = parsed.GetValue(given.Slice) switch
        {
            null => [.. Enumerable.Range(0, slices.Count)],
            >= 1 and int number when number <= slices.Count => [number - 1],
            var number => throw CommandException.Usage($"--slice must be from 1 to {slices.Count}, not {number}."),
        };
        var grid = slices[0].ReadPixels().Hu.Grid;
        var regions = Array.ConvertAll(parsed.GetValue(given.Regions) ?? [], text =>
            RatedRegion.Parse(given.Regions.Name, text, grid));
        var background = parsed.GetValue(given.Background) is { } quiet
            ? RatedRegion.Parse(given.Background.Name, quiet, grid)
            : null;

        var sheet =
            WithProgress("Evaluating", progress => new QualitySheet(set, indices, regions, background, progress));
        var (last, reference) = set.Truths is null ? ("", "scan") : (", truth", "truth");
        Print([sheet.Table], sheet.Draw, $"shows slice {sheet.ShownSlice + 1}. From the left: "
            + $"{string.Join(", ", sheet.Labels)}{last}. Below: each less the {reference}.");
    }

    private void Score(CaseSet set)
    {
        Option[] ofRatings = [given.Regions, given.Background, given.Slice];
        if (Array.Find(ofRatings, option => parsed.GetResult(option) is not null) is { } unsuited)
        {
            throw CommandException.Usage($"{unsuited.Name} does not apply to scores, which have regions of their own. "
                + $"Give one series, without {given.Scores.Name}.");
        }

        _ = set.Truths
            ?? throw CommandException.Usage($"Scores need {given.Truth.Name}: the same slices without artifacts.");
        var planted = OpenFindings(set.Scans);
        var sheet =
            WithProgress("Scoring", progress => new ScoreSheet(set, planted, _png is not null, progress, cancellation));
        Print(planted is null ? [sheet.ByCase] : [sheet.ByCase, sheet.ByKindOfFinding], sheet.Draw,
            $"has a row for each case. From the left: scan, {string.Join(", ", sheet.Labels)}, truth.");
        if (sheet.Faults is [var first, .. var others])
        {
            throw new InvalidDataException(
                first + (others is [] ? "" : $" {others.Length} more slices have such faults."));
        }
    }

    private PlantedFindings? OpenFindings(CaseFolder scans)
    {
        var (option, corrected) = (given.CorrectedFindings.Name, parsed.GetValue(given.CorrectedFindings) ?? []);
        if (parsed.GetValue(given.Findings) is not { } folder)
        {
            return corrected is [] ? null : throw CommandException.Usage($"{option} needs {given.Findings.Name}.");
        }

        return corrected.Length == _others.Length
            ? new PlantedFindings(
                folder, Open(Path.Combine(folder, "scan"), Path.Combine(folder, "truth"), corrected), scans)
            : throw CommandException.Usage(
                $"Give {option} once for each OTHER: the scans in '{folder}', corrected in the same way.");
    }

    private T WithProgress<T>(string verb, Func<Action<int, int>, T> measure)
    {
        using var line = new ProgressLine("");
        return measure((done, total) =>
        {
            cancellation.ThrowIfCancellationRequested();
            line.Write($"{verb} {done}/{total}");
        });
    }

    private void Print(FigureTable[] tables, Func<HuWindow, byte[]> draw, string caption)
    {
        Console.WriteLine(string.Join("\n\n", tables.Select(table => table.ToText())));
        if (_csv is not null)
        {
            tables[0].SaveCsv(EvaluateArguments.InExistingFolder(_csv));
        }

        if (_png is not null)
        {
            File.WriteAllBytes(EvaluateArguments.InExistingFolder(_png), draw(_window));
            Console.WriteLine($"\n{_png} {caption}");
        }
    }
}

using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.Correction;
using MarNode.Imaging.Pictures;

namespace MarNode.CommandLine.Phantoms.Evaluation.Cases;

/// <summary>The form of <c>evaluate</c> that scores corrections, case by case, against the scan and its truth.</summary>
internal sealed class CaseScoring(EvaluateArguments given, ParseResult parsed, (string Label, Pipeline Pipeline)[] pipelines)
{
    private readonly string[] _others = parsed.GetValue(given.Others) ?? [];

    public void Run(CaseFolder scans, string? csv, string? png, HuWindow window, CancellationToken cancellation)
    {
        if (new Option[] { given.Regions, given.Background, given.Slice }.FirstOrDefault(option => parsed.GetResult(option) is not null) is { } unsuited)
        {
            throw CommandException.Usage($"{unsuited.Name} does not apply to scores, which have regions of their own. Give one series, without {given.Scores.Name}.");
        }

        var truth = parsed.GetValue(given.Truth) ?? throw CommandException.Usage($"Scores need {given.Truth.Name}: the same slices without artifacts.");
        var set = Open(scans, truth, _others);
        var planted = OpenFindings(scans);
        var cases = Score(set, planted, withPictures: png is not null, cancellation);
        string[] labels = _others.Length + pipelines.Length > 0 ? [.. _others, .. pipelines.Select(pipeline => pipeline.Label)] : [scans.Label];
        var table = ScoreTables.ByCase(labels, cases, withFindings: planted is not null);
        Console.WriteLine(planted is null ? table.ToText() : $"{table.ToText()}\n\n{ScoreTables.ByKind(labels, cases).ToText()}");
        if (csv is not null)
        {
            File.WriteAllText(EvaluateArguments.InExistingFolder(csv), table.ToCsv());
        }

        if (png is not null)
        {
            File.WriteAllBytes(EvaluateArguments.InExistingFolder(png), SlicePng.Sheet([.. cases.Select(one => Array.ConvertAll(one.Picture, image => (image, window)))]));
            Console.WriteLine($"\n{png} has a row for each case. From the left: scan, {string.Join(", ", labels)}, truth.");
        }

        if (set.Faults.Concat(planted?.Set.Faults ?? []).ToArray() is [var first, .. var others])
        {
            throw CommandException.Failure(Terminal.Printable(first) + (others.Length > 0 ? $" {others.Length} more slices have such faults." : ""));
        }
    }

    private static ScoredCase[] Score(CaseSet set, PlantedFindings? planted, bool withPictures, CancellationToken cancellation)
    {
        using var progress = new ProgressLine("");
        var cases = set.Scans.Cases;
        var (scored, done) = (new ScoredCase?[cases.Count], 0);
        Parallel.For(0, cases.Count, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            scored[index] = ScoredCase.Of(cases[index], set, planted, withPictures, cancellation);
            progress.Write($"Scoring {Interlocked.Increment(ref done)}/{cases.Count}");
        });
        return scored.OfType<ScoredCase>().ToArray() is { Length: > 0 } withMetal
            ? withMetal
            : throw CommandException.Usage($"'{set.Scans.Label}' holds no metal, so there is nothing to score.");
    }

    private CaseSet Open(CaseFolder scans, string truth, string[] corrected) =>
        new(scans, CaseFolder.Open(truth), [.. corrected.Select(CaseFolder.Open)], [.. pipelines.Select(pipeline => pipeline.Pipeline)], given.Detection.Detector(parsed));

    private PlantedFindings? OpenFindings(CaseFolder scans)
    {
        var corrected = parsed.GetValue(given.CorrectedFindings) ?? [];
        if (parsed.GetValue(given.Findings) is not { } folder)
        {
            return corrected.Length == 0 ? null : throw CommandException.Usage($"{given.CorrectedFindings.Name} needs {given.Findings.Name}.");
        }

        return corrected.Length == _others.Length
            ? new PlantedFindings(folder, Open(CaseFolder.Open(Path.Combine(folder, "scan")), Path.Combine(folder, "truth"), corrected), scans)
            : throw CommandException.Usage($"Give {given.CorrectedFindings.Name} once for each OTHER: the scans in '{folder}', corrected in the same way.");
    }
}

using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Phantoms.Evaluation.Cases;
using MarNode.Imaging.Pictures;
using MarNode.Tomography;

namespace MarNode.CommandLine.Phantoms.Evaluation;

internal static class EvaluateCommand
{
    public static Command Create()
    {
        var given = new EvaluateArguments();
        var command = new Command("evaluate", "Measure image quality, and compare series and pipelines side by side.")
        {
            given.Scan, given.Others, given.Truth, given.Pipelines, given.Regions, given.Background, given.Slice, given.Detection.Threshold, given.Csv, given.Picture, given.Window,
            given.Scores, given.Findings, given.CorrectedFindings,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() => Run(given, parsed, cancellation), cancellation));
        return command;
    }

    private static void Run(EvaluateArguments given, ParseResult parsed, CancellationToken cancellation)
    {
        string[] paths = [parsed.GetRequiredValue(given.Scan), .. parsed.GetValue(given.Others) ?? []];
        if (Array.Find(paths, path => path.StartsWith('-') && !Path.Exists(path)) is { } unknown)
        {
            throw CommandException.Usage($"Unknown option '{unknown}'.\nRun 'marnode evaluate --help' for the usage.");
        }

        var (pipelines, window) = (given.CreatePipelines(parsed), given.ParseWindow(parsed));
        var (csv, png) = (EvaluateArguments.OutputFile(parsed, given.Csv), EvaluateArguments.OutputFile(parsed, given.Picture));
        var scans = SliceStack.OpenAll(paths[0]);
        if (given.AskForScores(parsed, scans.Length))
        {
            new CaseScoring(given, parsed, pipelines).Run(new CaseFolder(paths[0], scans), csv, png, window, cancellation);
            return;
        }

        var series = new ComparedSeries(paths, scans, parsed.GetValue(given.Truth), [.. pipelines.Select(pipeline => pipeline.Pipeline)], given.Detection.Detector(parsed));
        var indices = Indices(parsed.GetValue(given.Slice), series.Metal.Count);
        Region[] regions = [.. (parsed.GetValue(given.Regions) ?? []).Select(text => Region.Parse(given.Regions.Name, text, series.Grid))];
        var background = parsed.GetValue(given.Background) is { } quiet ? Region.Parse(given.Background.Name, quiet, series.Grid) : null;

        string[] labels = [.. paths, .. pipelines.Select(pipeline => pipeline.Label)];
        var table = new QualityTable(labels, regions.Length > 0 ? regions : Region.Standard, background, series.RangeHu(indices));
        var shown = indices.MaxBy(index => series.Metal[index].PixelCount);
        var picture = Fill(table, series, indices, shown, cancellation);
        if (regions.Length > 0 && table.EmptyRegions.FirstOrDefault() is { } empty)
        {
            throw CommandException.Usage($"--region {empty} is empty: it holds only padding.");
        }

        Console.WriteLine(table.ToTable().ToText());
        if (csv is not null)
        {
            File.WriteAllText(EvaluateArguments.InExistingFolder(csv), table.ToTable().ToCsv());
        }

        if (png is not null)
        {
            File.WriteAllBytes(EvaluateArguments.InExistingFolder(png), Draw(picture, window));
            var (last, reference) = picture.Truth is null ? ("", "scan") : (", truth", "truth");
            Console.WriteLine($"\n{png} shows slice {shown + 1}. From the left: {string.Join(", ", labels)}{last}. Below: each less the {reference}.");
        }
    }

    /// <returns>The slice at <paramref name="shown"/>.</returns>
    private static SliceSet Fill(QualityTable table, ComparedSeries series, int[] indices, int shown, CancellationToken cancellation)
    {
        using var progress = new ProgressLine("");
        SliceSet? kept = null;
        foreach (var (done, index) in indices.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            progress.Write($"Evaluating {done + 1}/{indices.Length}");
            var slice = series.Read(index);
            table.Add(slice);
            kept = index == shown ? slice : kept;
        }

        return kept!;
    }

    private static int[] Indices(int? slice, int count) =>
        slice is not { } number ? [.. Enumerable.Range(0, count)]
        : number >= 1 && number <= count ? [number - 1]
        : throw CommandException.Usage($"--slice must be from 1 to {count}, not {number}.");

    private static byte[] Draw(SliceSet slice, HuWindow window)
    {
        Image[] images = slice.Truth is null ? [.. slice.Images] : [.. slice.Images, slice.Truth];
        var (reference, errors) = (slice.Truth ?? images[0], new HuWindow(0, 2 * SlicePng.DifferenceRangeHu));
        return SlicePng.Sheet([[.. images.Select(image => (image, window))], [.. slice.Images.Select(image => (image - reference, errors))]]);
    }
}

using System.CommandLine;
using System.Text.Json;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;

namespace MarNode.CommandLine.Images;

internal static class DetectCommand
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { WriteIndented = true };

    public static Command Create()
    {
        var arguments = new SeriesArguments();
        var json = new Option<bool>("--json") { Description = "Print a JSON array with one object per series." };
        var command = new Command("detect", "Say for each series whether it holds metal, in which slices and how much.")
        {
            arguments.Input, json, arguments.Threshold, arguments.Threads,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            var detector = arguments.Detector(parsed);
            using var media = arguments.OpenMedia(parsed, cancellation);
            var batch = arguments.Open(parsed, media);
            var findings = new List<SeriesFinding>();
            foreach (var series in batch.Series)
            {
                var report = batch.Run(series, job => SeriesCorrector.Detect(job, detector, cancellation), store: _ => { });
                if (parsed.GetValue(json))
                {
                    findings.Add(Describe(series, report, batch));
                }
                else
                {
                    SeriesLine.Print(batch.Title(series), report);
                }
            }

            if (parsed.GetValue(json))
            {
                Console.WriteLine(JsonSerializer.Serialize(findings, Json));
            }

            batch.ThrowIfAnyFailed();
        }, cancellation));
        return command;
    }

    private static SeriesFinding Describe(SeriesFiles series, SeriesReport report, SeriesBatch batch) => new(
        series.SeriesInstanceUid,
        series.Description,
        batch.Relative(Path.GetDirectoryName(series.Paths[0])!),
        report.Outcome switch { SeriesOutcome.Corrected => "metal", SeriesOutcome.NoMetal => "no-metal", SeriesOutcome.Ineligible => "skipped", _ => "failed" },
        report.Outcome == SeriesOutcome.Corrected,
        report.Reason,
        report.Slices.Count,
        Math.Round(report.MetalVolumeMm3, 1),
        [
            .. report.Slices.Where(slice => slice.MetalAreaMm2 > 0).Select(slice => new SliceFinding(
                batch.Relative(slice.SourcePath), slice.Frame, slice.InstanceNumber, Math.Round(slice.PositionMm, 3), Math.Round(slice.MetalAreaMm2, 1))),
        ]);

    private sealed record SeriesFinding(
        string SeriesInstanceUid, string Description, string Folder, string Status, bool HasMetal, string Reason, int SliceCount, double MetalVolumeMm3, SliceFinding[] MetalSlices);

    private sealed record SliceFinding(string File, int? Frame, int? InstanceNumber, double PositionMm, double MetalAreaMm2);
}

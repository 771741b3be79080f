using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.Correction.Measured;
using MarNode.Dicom;
using MarNode.Imaging.Projections;
using MarNode.Imaging.Series;
using MarNode.Tomography;

namespace MarNode.CommandLine.Projections;

internal static class ReconstructCommand
{
    private const string PlainFbp = "none";

    public static Command Create()
    {
        var (input, pipeline, series) = (new ProjectionArguments("A float32 sinogram, or a Raw Data object of MarNode's."), new PipelineArguments(), new SeriesArguments());
        var output = new Argument<string>("OUT") { Description = "The folder for the CT images." };
        pipeline.Name.Description = $"The correction method; 'marnode pipelines' lists them. '{PlainFbp}' is plain filtered back projection.";
        var command = new Command("reconstruct", "Turn projection data into DICOM CT images, with or without correction.")
        {
            input.Input, output, input.Geometry, input.Calibration, pipeline.Name, pipeline.Options, series.Threshold, series.Threads,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            var isPlain = parsed.GetRequiredValue(pipeline.Name).Trim().Equals(PlainFbp, StringComparison.OrdinalIgnoreCase);
            var (folder, threads) = (parsed.GetRequiredValue(output), parsed.GetValue(series.Threads) ?? Environment.ProcessorCount);
            var wrong = isPlain && parsed.GetValue(pipeline.Options) is [_, ..] ? $"--pipeline {PlainFbp} takes no --option."
                : folder.Length == 0 || File.Exists(folder) ? $"OUT must be a folder, and '{folder}' is not one."
                : threads < 1 ? "--threads must be 1 or more."
                : null;
            var (chosen, detector) = wrong is null ? (isPlain ? null : pipeline.Create(parsed), series.Detector(parsed)) : throw CommandException.Usage(wrong);
            Run(new ReconstructedSeries(input.Open(parsed), chosen, detector), folder, WorkLoops.On(threads, cancellation));
        }, cancellation));
        return command;
    }

    private static void Run(ReconstructedSeries series, string folder, WorkLoop loop)
    {
        var paths = Enumerable.Range(1, series.Count).Select(number => Path.Combine(folder, $"{number:D4}.dcm")).ToArray();
        if (paths.FirstOrDefault(path => File.Exists(path) && !IsEarlierResult(path)) is { } foreign)
        {
            throw CommandException.Usage($"'{foreign}' exists and is not a result of reconstruct, so it is not replaced. Give another OUT.");
        }

        var lines = new string[series.Count];
        var warnings = new IReadOnlyList<string>[series.Count];
        using (var progress = new ProgressLine(""))
        {
            int read = 0, written = 0;
            void Show(SeriesStage stage, int done) => progress.Show(new SeriesProgress(stage, done, series.Count));

            // With a bad slice among many, nothing is written.
            ReconstructedSeries.ForEachPart(series.Count > 1 ? [series] : [], loop, (_, part, threads) =>
                Show(SeriesStage.Reading, Interlocked.Add(ref read, series.Check(part, threads))));
            Show(SeriesStage.Correcting, 0);
            ReconstructedSeries.ForEachPart([series], loop, (_, part, on) => series.CreateImages(part, on, Save));

            void Save(int slice, DicomFile file, ReconstructedSlice made)
            {
                Directory.CreateDirectory(folder);
                file.Save(paths[slice]);
                lines[slice] = $"  {Path.GetFileName(paths[slice])}  {Describe(made)}";
                warnings[slice] = made.Warnings;
                Show(SeriesStage.Correcting, Interlocked.Increment(ref written));
            }
        }

        Array.ForEach(lines, Console.WriteLine);
        foreach (var same in warnings.SelectMany((texts, slice) => texts.Select(text => (Text: text, Name: Path.GetFileName(paths[slice])))).GroupBy(warning => warning.Text))
        {
            Console.Error.WriteLine($"marnode: warning: {same.First().Name}{(same.Count() > 1 ? $" and {same.Count() - 1} more" : "")}: {same.Key}");
        }

        Console.WriteLine($"Wrote {series.Count} {(series.Count == 1 ? "image" : "images")} to {folder}.");
    }

    private static string Describe(ReconstructedSlice slice) => slice.MetalAreaMm2 > 0
        ? $"metal {slice.MetalAreaMm2,5:0} mm2  streaks {slice.Result.StreaksBeforeHu,5:0.0} -> {slice.Result.StreaksAfterHu,5:0.0} HU  {slice.Result.Action}"
        : slice.Result.Action;

    private static bool IsEarlierResult(string path) => DicomFileMeta.IsDicom(path) && ReconstructedSeries.Made(DicomFile.OpenHeader(path).Dataset);
}

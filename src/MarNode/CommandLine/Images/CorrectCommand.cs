using System.Collections.Concurrent;
using System.CommandLine;
using System.CommandLine.Parsing;
using MarNode.Dicom;
using MarNode.Imaging.Outlines;
using MarNode.Imaging.Reformats;
using MarNode.Imaging.Series;

namespace MarNode.CommandLine.Images;

internal static class CorrectCommand
{
    public static Command Create()
    {
        var (series, pipeline) = (new SeriesArguments(), new PipelineArguments());
        var output = new Argument<string>("OUT") { Description = "The folder for the corrected images, which mirrors IN's relative paths." };
        var preview = new Option<bool>("--preview") { Description = "Also write before, after and difference of each slice with metal, as PNG in OUT/previews." };
        var outlines = new Option<OutlineFormat>("--outlines")
        {
            Description = "Also outline the metal and the uncertain tissue, in an RT Structure Set, a Segmentation or both.",
            HelpName = "rtstruct|seg|both",
            CustomParser = ParseOutlines,
        };
        var reformats = new Option<string[]>("--reformat")
        {
            Description =
                "Also write a coronal, sagittal or axial series of the corrected volume, such as coronal:3. May be repeated.",
            HelpName = "PLANE:MM",
        };
        var measured = new Option<bool>("--correct-measured-series")
        {
            Description = "Also correct series that software measures, such as those for calcium scoring.",
        };
        var command = new Command("correct", "Correct every CT series with metal under a file or folder.")
        {
            series.Input, output, pipeline.Name, pipeline.Options, series.Threshold, series.Threads, preview, outlines,
            reformats, measured,
        };
        command.SetAction((parsed, cancellation) => Task.Run(() =>
        {
            var chosen = pipeline.Create(parsed);
            var corrector = chosen.WhyNotImages is { } reason ? throw CommandException.Usage(reason) : new SeriesCorrector(chosen, series.Detector(parsed));
            var folder = parsed.GetRequiredValue(output);
            if (folder.Length == 0 || File.Exists(folder))
            {
                throw CommandException.Usage($"OUT must be a folder, and '{folder}' is not one.");
            }

            var extras = new Extras(parsed.GetValue(preview), parsed.GetValue(outlines),
                ParseReformats(parsed.GetValue(reformats) ?? []));
            using var media = series.OpenMedia(parsed, cancellation);
            var batch = series.Open(parsed, media);
            Run(Correct, batch, folder, extras, cancellation);

            SeriesReport Correct(SeriesJob job) =>
                corrector.Correct(job with { CorrectMeasuredSeries = parsed.GetValue(measured) }, cancellation);
        }, cancellation));
        return command;
    }

    private static OutlineFormat ParseOutlines(ArgumentResult argument)
    {
        var word = argument.Tokens[0].Value;
        if (Enum.GetNames<OutlineFormat>().Contains(word, StringComparer.OrdinalIgnoreCase))
        {
            return Enum.Parse<OutlineFormat>(word, ignoreCase: true);
        }

        argument.AddError($"--outlines must be rtstruct, seg or both, not '{Terminal.Printable(word)}'.");
        return OutlineFormat.None;
    }

    private static Reformat[] ParseReformats(string[] texts)
    {
        try
        {
            return Reformat.ParseAll(texts);
        }
        catch (FormatException exception)
        {
            throw CommandException.Usage(Terminal.Printable($"--reformat {exception.Message}"));
        }
    }

    private static void Run(Func<SeriesJob, SeriesReport> correct, SeriesBatch batch, string folder, Extras extras,
        CancellationToken cancellation)
    {
        var (preview, outlines, reformats) = extras;
        var output = new OutputFolder(folder, batch);
        var corrected = 0;
        foreach (var series in batch.Series)
        {
            var report = batch.Run(series, correct, output.Save);
            SeriesLine.Print(batch.Title(series), report);
            if (report.Outcome != SeriesOutcome.Corrected)
            {
                continue;
            }

            corrected++;
            var nearMetal = report.Slices.Where(slice => slice.StreaksBefore is not null).ToArray();
            PrintSlices(nearMetal, report.Slices.Count - nearMetal.Length, output);
            if (SliceOutline.Warning(nearMetal.Select(slice => slice.Outline)) is { } warning)
            {
                Console.WriteLine($"  Warning: {warning}");
            }

            if (outlines != OutlineFormat.None)
            {
                SaveOutlines(outlines, report, output);
            }

            SaveReformats(reformats, report, output, (count, body) => batch.Loop(count, body, cancellation));
            batch.Loop(preview ? nearMetal.Length : 0, index => output.SavePreview(nearMetal[index]), cancellation);
        }

        Console.WriteLine(corrected == 0
            ? "Nothing was written."
            : $"Wrote {corrected} of {batch.Series.Count} series to {folder}{(preview ? $", and previews to {output.Previews}" : "")}.");
        batch.ThrowIfAnyFailed();
    }

    private static void SaveOutlines(OutlineFormat format, SeriesReport report, OutputFolder output)
    {
        var images = report.Slices.Select(slice => new OutlinedImage(slice.DerivedSopInstanceUid!, slice.Stack, slice.PositionMm, slice.Outline)).ToArray();
        if (OutlineObjects.WhyNone(images) is { } reason)
        {
            Console.WriteLine($"  Warning: {reason}");
        }

        foreach (var (file, firstImageUid) in OutlineObjects.Create(format, output.ReadHeader(report.Slices[0]), images))
        {
            var path = output.SaveBeside(report.Slices.First(slice => slice.DerivedSopInstanceUid == firstImageUid), file);
            Console.WriteLine($"  outlines in {Terminal.Printable(path)}");
        }
    }

    private static void SaveReformats(Reformat[] reformats, SeriesReport report, OutputFolder output, SliceLoop loop)
    {
        var saved = new ConcurrentDictionary<string, bool>();
        var job = new ReformatJob(reformats, [.. report.Slices.Select(output.PathOf)]);
        void Save(Reformat reformat, DicomFile file) => saved[output.Save(report.Slices[0], reformat, file)] = true;
        if (Reformatter.Run(job, loop, Save) is { } reason)
        {
            Console.WriteLine($"  Warning: {reason}");
        }

        foreach (var (folder, count) in saved.Keys.Order(StringComparer.Ordinal)
            .CountBy(path => Path.GetDirectoryName(path)!))
        {
            output.RemoveReformatsBeyond(folder, count);
            Console.WriteLine($"  {count} reformatted {(count == 1 ? "image" : "images")} in {Terminal.Printable(folder)}");
        }
    }

    private static void PrintSlices(SliceReport[] nearMetal, int withoutMetal, OutputFolder output)
    {
        var names = Array.ConvertAll(nearMetal, slice => Terminal.Printable(Path.GetFileName(output.RelativePath(slice.SourcePath, slice.Frame))));
        var width = names.Max(name => name.Length);
        foreach (var (name, slice) in names.Zip(nearMetal))
        {
            var uncertain = slice.Outline?.UncertainAreaMm2() is > 0 and var areaMm2 ? $"; {areaMm2 / 100:0.0} cm2 of tissue is uncertain" : "";
            Console.WriteLine($"  {name.PadRight(width)}  metal {slice.MetalAreaMm2,5:0} mm2  streaks {slice.StreaksBefore,5:0.0} -> {slice.StreaksAfter,5:0.0} HU  {slice.Action}{uncertain}");
        }

        if (withoutMetal > 0)
        {
            Console.WriteLine($"  {withoutMetal} without metal, unchanged");
        }
    }

    private sealed record Extras(bool Preview, OutlineFormat Outlines, Reformat[] Reformats);
}

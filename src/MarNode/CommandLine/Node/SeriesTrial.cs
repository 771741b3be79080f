using System.CommandLine;
using System.Net;
using MarNode.CommandLine.Images;
using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using MarNode.Routing.Receiving;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;

namespace MarNode.CommandLine.Node;

/// <summary><c>check-config --try</c>: what the node would do with each series under a path. Nothing is sent or stored.</summary>
internal sealed class SeriesTrial
{
    private readonly Option<string> _path = new("--try")
    {
        HelpName = "PATH",
        Description = "Say for each series in this file, folder or zip file which route takes it, and whether it would be corrected.",
    };

    private readonly Option<string> _calling = new("--from")
    {
        HelpName = "AE",
        Description = "The calling AE title for --try. By default the one that the files name as their source.",
    };

    private readonly Option<string> _called = new("--called")
    {
        HelpName = "AE",
        Description = "The called AE title for --try. By default the listener's.",
    };

    public SeriesTrial(Command command)
    {
        command.Options.Add(_path);
        command.Options.Add(_calling);
        command.Options.Add(_called);
    }

    public void Run(ParseResult parsed, MarNodeSettings settings, CancellationToken cancellation)
    {
        if (parsed.GetValue(_path) is not { } input)
        {
            return;
        }

        using var media = SeriesArguments.OpenMedia(input, cancellation);
        var (batch, routes) = (new SeriesBatch(media, input, Environment.ProcessorCount), new RouteTable(settings));
        foreach (var series in batch.Series)
        {
            var first = DicomFile.OpenHeader(series.Paths[0], out _);
            var sender = new DicomPeer(
                parsed.GetValue(_calling) ?? first.Meta.SourceAeTitle ?? "", parsed.GetValue(_called) ?? settings.Listener.AeTitle, IPAddress.Loopback);
            var trial = RouteTrial.Of(series.Paths, sender, routes);
            var from = sender.CallingAeTitle == "" ? "an unnamed sender" : sender.CallingAeTitle;
            Console.WriteLine($"\n{batch.Title(series)}, from {Terminal.Printable(from)} to {sender.CalledAeTitle}");
            if (Rejection(sender, routes) is { } rejection)
            {
                Print(rejection);
            }

            trial.Misses.ToList().ForEach(Print);
            if (trial.Route is not { } route)
            {
                Print("no route takes it, so it would be refused");
                continue;
            }

            Print($"taken by {route.Name}: originals {(route.ForwardTo.Count > 0 ? $"to {string.Join(", ", route.ForwardTo)}" : "are not forwarded")}");
            Print(route.Plan switch
            {
                null => "would not be corrected: the route only forwards",
                var plan when trial.IsRawData => OfRawData(first.Dataset, plan),
                var plan => OfImages(batch, series, plan, cancellation),
            });
        }

        batch.ThrowIfAnyFailed();
    }

    private static void Print(string line) => Console.WriteLine($"  {Terminal.Printable(line)}");

    private static string? Rejection(DicomPeer sender, RouteTable routes) =>
        NetworkOptions.Listener(routes.Settings.Listener, routes.AnswersTo) switch
        {
            var options when !options.AcceptsCalledAeTitle!(sender.CalledAeTitle) =>
                "the listener would reject this called title; otherwise:",
            var options when sender.CallingAeTitle != "" && !options.Allows(sender.CallingAeTitle) =>
                "the listener would reject this sender, which AllowedCallingAeTitles lacks; otherwise:",
            _ => null,
        };

    private static string OfRawData(DicomDataset header, JobPlan plan) =>
        !plan.Recipe.CorrectMeasuredSeries && MeasuredSeries.WhyLeftAlone(header) is { } measured
            ? $"would not be corrected: {measured}"
            : $"{Promise(plan)}, if its reconstruction shows metal";

    private static string OfImages(SeriesBatch batch, SeriesFiles series, JobPlan plan, CancellationToken cancellation)
    {
        if (PipelineCatalog.Create(plan.Recipe.Pipeline, plan.Recipe.Options).WhyNotImages is { } whyNot)
        {
            return $"would not be corrected: {whyNot}";
        }

        var detector = new MetalDetector(plan.Recipe.ThresholdHu);
        var report = batch.Run(
            series,
            job => DetectionPass.Run(job with { CorrectMeasuredSeries = plan.Recipe.CorrectMeasuredSeries }, detector, cancellation).Report,
            store: _ => { });
        return report.Outcome switch
        {
            SeriesOutcome.Corrected =>
                $"{Promise(plan)}: metal in {report.Slices.Count(slice => slice.MetalAreaMm2 > 0)} of {report.Slices.Count} slices",
            SeriesOutcome.NoMetal => $"would not be corrected: no metal ({report.Reason})",
            _ => $"would not be corrected: {report.Reason}",
        };
    }

    private static string Promise(JobPlan plan) =>
        $"would be corrected with {plan.Recipe.Pipeline} for {string.Join(", ", plan.Destinations)}{(plan.Output.Review ? ", after a review" : "")}";
}

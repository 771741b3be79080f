using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Phantoms;
using MarNode.Correction;
using MarNode.Correction.Catalog;
using MarNode.Tomography;
using MarNode.Validation.Commissioning;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace MarNode.CommandLine.Commissioning;

internal static class CommissionCommand
{
    private const int MostCases = 50;

    public static Command Create()
    {
        var detection = new SeriesArguments();
        var scans = new Argument<string>("SCANS") { Description = "A folder of your own CT without metal." };
        var output = new Argument<string>("OUT") { Description = $"The folder for {Report.HtmlName} and {Report.CsvName}." };
        var withMetal = new Option<string>("--with-metal")
        {
            Description = "A phantom with its inserts, in place of simulated implants. SCANS is then the same phantom without them.",
            HelpName = "FOLDER",
        };
        var names = new Option<string[]>("--pipeline") { Description = "Only this pipeline. May be repeated. [default: all that correct images]", HelpName = "NAME" };
        var cases = new Option<int>("--cases") { Description = "Simulated cases of each kind of hardware.", HelpName = "N", DefaultValueFactory = _ => 5 };
        var seed = new Option<ushort>("--seed") { Description = "Another seed gives other cases.", HelpName = "N", DefaultValueFactory = _ => 1 };
        var extended = new Option<bool>("--extended-scale") { Description = "Simulate a scanner that does not clip metal at 3071 HU." };
        var command = new Command("commission", "Try the corrections on your own scans, and write a report for their acceptance.")
        {
            scans, output, withMetal, names, cases, seed, extended, detection.Threshold,
        };
        command.SetMeasuringAction(async (parsed, cancellation) =>
        {
            var detector = detection.Detector(parsed);
            var pipelines = Pipelines(parsed.GetValue(names) ?? []);
            var count = parsed.GetValue(cases) is >= 1 and <= MostCases and var each
                ? each * SimulatedCases.KindCount
                : throw CommandException.Usage($"--cases must be from 1 to {MostCases}.");

            Console.WriteLine("Checking the scans.");
            var site = new SiteScans(parsed.GetRequiredValue(scans), detector);
            var simulated = new SimulatedCases(site.Slices, detector, parsed.GetValue(seed), parsed.GetValue(extended));
            var phantom = parsed.GetValue(withMetal) is { } inserts ? site.PairWith(inserts, parsed.GetValue(seed)) : null;
            var folder = Directory.CreateDirectory(parsed.GetRequiredValue(output)).FullName;

            var results = Measure(phantom?.Length ?? count, number => phantom?[number]() ?? simulated.Create(number), pipelines, cancellation);
            var report = new Report([.. site.Describe()], pipelines, results)
            {
                IsPhantom = phantom is not null,
                ThresholdHu = detector.ThresholdHu,
                Seed = parsed.GetValue(seed),
                IsExtendedScale = parsed.GetValue(extended),
            };
            report.ByCase.SaveCsv(Path.Combine(folder, Report.CsvName));
            await File.WriteAllTextAsync(
                Path.Combine(folder, Report.HtmlName), await ToHtmlAsync(report), cancellation);
            Console.WriteLine($"\n{report.Medians.ToText()}\n");
            Console.WriteLine($"Those are medians. The report is {Path.Combine(folder, Report.HtmlName)}");
        });
        return command;
    }

    private static ImagePipeline[] Pipelines(string[] names)
    {
        var all = PhantomCommands.ImagePipelineNames.OrderBy(name => name != PipelineCatalog.DefaultName);
        return [.. (names.Length > 0 ? names : [.. all]).Select(name => PhantomCommands.Pipeline(name, []))
            .DistinctBy(one => one.Name)];
    }

    private static async Task<string> ToHtmlAsync(Report report)
    {
        await using var services = new ServiceCollection().AddSingleton(report).BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        return await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<ReportPage>(ParameterView.Empty)).ToHtmlString());
    }

    private static CaseResult[] Measure(
        int count, Func<int, TestCase> create, ImagePipeline[] pipelines, CancellationToken cancellation)
    {
        var done = 0;
        return WorkLoops.On(Environment.ProcessorCount, cancellation).Make(count, number =>
        {
            var result = CaseResult.Of(number + 1, create(number), pipelines);
            Console.WriteLine(
                $"{Interlocked.Increment(ref done),3}/{count}  {result.Kind}: {pipelines[0].Name} leaves {result.ErrorLeft(1):0.00} of the error");
            return result;
        });
    }
}

using System.CommandLine;
using MarNode.CommandLine.Images;
using MarNode.CommandLine.Phantoms;
using MarNode.Correction;
using MarNode.Tomography;
using MarNode.Validation.Commissioning;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace MarNode.CommandLine.Commissioning;

internal static class CommissionCommand
{
    private const int FailsExitCode = 3, ChangedExitCode = 4;
    private const int BarLength = 30;

    public static Command Create()
    {
        var given = new CommissionArguments();
        var command = given.CreateCommand();
        command.SetMeasuringAction(async (parsed, cancellation) =>
        {
            var (folder, earlier, tolerances) = (given.Output(parsed), given.Earlier(parsed), given.ChosenTolerances(parsed));
            var (pipelines, judged) = given.Pipelines(parsed, earlier);
            var loop = WorkLoops.On(Environment.ProcessorCount, cancellation);
            Console.WriteLine("Checking the scans.");
            var source = given.Source(parsed, earlier, loop);
            var (plans, leftOut) = earlier is null
                ? source.Plan(given.Seed(parsed))
                : ([.. earlier.Cases.Select(one => one.Plan)], earlier.LeftOut);
            var stacks = plans.Select((plan, index) => source.StackOf(plan) ?? throw CommandException.Usage(
                $"The scans lack the slice of the earlier report's case {index + 1}. Give the same scans as then, with "
                + "their pixels unchanged."));
            string[] scans = [.. SiteScans.Describe(stacks.Distinct(), withHelix: source is SimulatedCases)];
            Directory.CreateDirectory(folder);

            var report = new Report(scans, pipelines, Measure(source, plans, pipelines, loop), tolerances)
            {
                Judged = judged,
                LeftOut = leftOut,
                ThresholdHu = given.Detector(parsed).ThresholdHu,
                Seed = earlier?.Seed ?? given.Seed(parsed),
                IsExtendedScale = given.IsExtended(parsed, earlier),
            };
            report = report with { Constancy = earlier is null ? null : Constancy.Of(earlier, report) };
            await SaveAsync(report, folder, cancellation);
            Conclude(report, folder);
        });
        return command;
    }

    private static CaseResult[] Measure(ICaseSource source, CasePlan[] plans, ImagePipeline[] pipelines, WorkLoop loop)
    {
        using var progress = new ProgressLine("");
        var done = 0;
        Show(0);
        return loop.Make(plans.Length, index =>
        {
            var result = CaseResult.Of(index + 1, plans[index], source.Create(plans[index]), pipelines);
            Show(Interlocked.Increment(ref done));
            return result;
        });

        // A log gets a line for each case, where a terminal redraws one.
        void Show(int count)
        {
            var bar = $"[{new string('#', BarLength * count / plans.Length).PadRight(BarLength, '.')}] {count}/{plans.Length} cases";
            (Console.IsErrorRedirected ? Console.WriteLine : (Action<string>)progress.Write)(bar);
        }
    }

    private static async Task SaveAsync(Report report, string folder, CancellationToken cancellation)
    {
        report.ByCase.SaveCsv(Path.Combine(folder, Report.CsvName));
        report.Tolerances.Save(Path.Combine(folder, Tolerances.FileName));
        ReportRecord.Of(report).Save(folder);
        await using var services = new ServiceCollection().AddSingleton(report).BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<ReportPage>(ParameterView.Empty)).ToHtmlString());
        await File.WriteAllTextAsync(Path.Combine(folder, Report.HtmlName), html, cancellation);
    }

    private static void Conclude(Report report, string folder)
    {
        var rows = report.Images.Select((name, reading) =>
            report.Kinds.Select(kind => report.Faults(kind, reading) is [] ? "pass" : "FAIL").Prepend(name));
        Console.WriteLine($"\n{TextTable.Of(["image", .. report.Kinds], rows, labels: 1)}\n");
        var (judged, failures) = (report.Images[report.Judged], report.Failures);
        string[] lines =
        [
            .. report.LeftOut,
            .. failures.SelectMany(one =>
                one.Reasons.Select(reason => $"  {reason}.").Prepend($"{judged} fails for {one.Kind}:")),
            .. report.Constancy is { } constancy
                ? constancy.Changes.Select(change => $"  {change}").Prepend(constancy.Summary)
                : [],
            $"{judged} {(failures is [] ? "passes" : "fails")}. The report is {Path.Combine(folder, Report.HtmlName)}",
        ];
        Array.ForEach(lines, line => Console.WriteLine(Terminal.Printable(line)));
        if (report.Constancy?.Changes is [_, ..])
        {
            throw new CommandException(ChangedExitCode, "The results differ from the earlier report's.");
        }

        if (failures is not [])
        {
            throw new CommandException(FailsExitCode,
                $"{judged} fails for {string.Join(", ", failures.Select(one => one.Kind))}.");
        }
    }
}

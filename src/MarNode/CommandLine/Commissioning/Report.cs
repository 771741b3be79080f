using MarNode.Correction;
using MarNode.Validation.Scoring;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace MarNode.CommandLine.Commissioning;

/// <summary>All that a commissioning found.</summary>
internal sealed record Report(IReadOnlyList<string> Scans, IReadOnlyList<Pipeline> Pipelines, IReadOnlyList<CaseResult> Cases)
{
    public const string HtmlName = "report.html", CsvName = "measures.csv";

    public bool IsPhantom { get; init; }

    public bool IsExtendedScale { get; init; }

    public double ThresholdHu { get; init; }

    public int Seed { get; init; }

    /// <summary>The names of a case's readings.</summary>
    public string[] Images => ["scan", .. Pipelines.Select(pipeline => pipeline.Name)];

    public static double Median(IEnumerable<CaseResult> cases, int reading, int column) =>
        cases.Select(one => one.Readings[reading].Values[column]).Median();

    public TextTable Medians()
    {
        var table = new TextTable(["image"], [.. MeasureColumn.All.Select(column => (column.Title, column.Format))]);
        foreach (var (reading, name) in Images.Index())
        {
            table.Add([name], MeasureColumn.All.Select((_, column) => Median(Cases, reading, column)));
        }

        return table;
    }

    public async Task SaveAsync(string folder, CancellationToken cancellation)
    {
        await File.WriteAllTextAsync(Path.Combine(folder, CsvName), ToCsv(), cancellation);
        await File.WriteAllTextAsync(Path.Combine(folder, HtmlName), await ToHtmlAsync(), cancellation);
    }

    private string ToCsv()
    {
        var table = new TextTable(["case", "kind", "image"], [.. MeasureColumn.All.Select(column => (column.CsvName, column.Format))]);
        foreach (var one in Cases)
        {
            foreach (var (name, reading) in Images.Zip(one.Readings))
            {
                table.Add([$"{one.Number}", one.Kind, name], reading.Values);
            }
        }

        return table.ToCsv();
    }

    private async Task<string> ToHtmlAsync()
    {
        await using var services = new ServiceCollection().AddSingleton(this).BuildServiceProvider();
        await using var renderer = new HtmlRenderer(services, NullLoggerFactory.Instance);
        return await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync<ReportPage>(ParameterView.Empty)).ToHtmlString());
    }
}

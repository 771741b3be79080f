using MarNode.Correction.Catalog;
using MarNode.TestSupport;

namespace MarNode.Benchmarks.Papers;

/// <summary>The mean scores on ../shared/cases of every pipeline that takes images, or of the one given as <c>--pipeline NAME</c>.</summary>
internal sealed class CaseScores : IBenchmark
{
    private static readonly string[] Columns = ["error", "near", "bone", "ssim", "harm%", "metal%"];

    public string Name => "cases";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var cases = Require.Shared("cases");
        string[] all =
        [
            .. PipelineCatalog.All.Where(definition => definition.TakesImages).Select(definition => definition.Name),
            "auto --option Network=off", "nmar --option Prior=contours", "combined-prior --option Prior=fp-mar1", "combined-prior --option Prior=fp-mar2", "dual-threshold --option Interpolation=spline",
        ];
        Console.WriteLine("| pipeline | error | near | bone | ssim | harm% | metal% | worst error |\n|---|---:|---:|---:|---:|---:|---:|---:|");
        foreach (var pipeline in options.Text("pipeline") is { } only ? [only] : all)
        {
            using var folder = new TempFolder();
            (await ProcessResult.MarNodeAsync(["correct", Path.Combine(cases, "scan"), folder.Path, "--pipeline", .. pipeline.Split(' ')])).Succeeded();
            var scores = await CsvColumns.ScoreAsync(cases, folder.Path);
            var means = Columns.Select(column => column.EndsWith('%') ? $"{scores[column][^1]:0.0}" : $"{scores[column][^1]:0.00}");
            Console.WriteLine($"| `{pipeline.Replace(" --option", "", StringComparison.Ordinal)}` | {string.Join(" | ", means)} | {scores["error"].Max():0.00} |");
        }
    }
}

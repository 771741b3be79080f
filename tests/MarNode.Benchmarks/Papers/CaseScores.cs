using MarNode.Correction.Catalog;
using MarNode.TestSupport;

namespace MarNode.Benchmarks.Papers;

/// <summary>The mean scores on ../shared/cases of every pipeline that takes images, or of the one given as <c>--pipeline NAME</c>.</summary>
internal sealed class CaseScores : IBenchmark
{
    public string Name => "cases";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var (cases, score, python) = (Require.Shared("cases"), Require.Shared("tools/score.py"), Require.Python("skimage", "python3-skimage"));
        string[] all =
        [
            .. PipelineCatalog.All.Select(definition => definition.Name).Where(name => PipelineCatalog.Create(name).WhyNotImages is null),
            "auto --option Network=off", "nmar --option Prior=contours", "combined-prior --option Prior=fp-mar1", "combined-prior --option Prior=fp-mar2", "dual-threshold --option Interpolation=spline",
        ];
        Console.WriteLine("| pipeline | error | near | bone | ssim | harm% | metal% | worst error |\n|---|---:|---:|---:|---:|---:|---:|---:|");
        foreach (var pipeline in options.Text("pipeline") is { } only ? [only] : all)
        {
            using var folder = new TempFolder();
            (await ProcessResult.MarNodeAsync(["correct", Path.Combine(cases, "scan"), folder.Path, "--pipeline", .. pipeline.Split(' ')])).Succeeded();
            var rows = (await ProcessResult.RunAsync(python, score, cases, folder.Path)).Succeeded().Output.Trim().Split('\n')[1..]
                .Select(line => Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..], double.Parse)).ToArray();
            var means = rows[^1].Select((mean, column) => column < 4 ? $"{mean:0.00}" : $"{mean:0.0}");
            Console.WriteLine($"| `{pipeline.Replace(" --option", "", StringComparison.Ordinal)}` | {string.Join(" | ", means)} | {rows.Max(row => row[0]):0.00} |");
        }
    }
}

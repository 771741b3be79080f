namespace MarNode.Benchmarks.Series;

/// <summary>What two reformats add to <c>marnode correct</c> on a long series, of which one slice has metal.</summary>
internal sealed class ReformatBenchmark : IBenchmark
{
    public string Name => "reformats";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var slices = options.Number("slices", 1000);
        var input = new BenchmarkScan().Save(folder["in"], slices, withMetal: 1);
        Task<Cost> CorrectAsync(string output, params string[] more) =>
            Cost.OfAsync(ProcessResult.MarNodePath, cores: 2, ["correct", input, folder[output], "--threads", "2", .. more]);

        var (without, with) = (await CorrectAsync("without"),
            await CorrectAsync("with", "--reformat", "coronal:3", "--reformat", "sagittal:2"));
        var images = Directory.GetDirectories(folder["with"]).Select(reformat => Directory.GetFiles(reformat).Length);
        Console.WriteLine($"{slices} slices without reformats: {without}");
        Console.WriteLine(
            $"with coronal:3 and sagittal:2 ({string.Join(" and ", images)} images): {with}, so {with.Seconds - without.Seconds:0.0} s more");
    }
}

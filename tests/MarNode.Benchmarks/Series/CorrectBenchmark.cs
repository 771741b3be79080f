namespace MarNode.Benchmarks.Series;

/// <summary><c>marnode correct</c> as a whole process: start-up, cores, length of series and size of slice.</summary>
internal sealed class CorrectBenchmark : IBenchmark
{
    public string Name => "correct";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var scan = new BenchmarkScan();
        var single = await MeasureAsync(scan, slices: 1, withMetal: 1, cores: 2, runs: 5);
        Console.WriteLine($"one slice with metal, start to finish: {single}");

        var count = options.Number("metal-slices", 150);
        var (one, two) = (await MeasureAsync(scan, count, count, cores: 1), await MeasureAsync(scan, count, count, cores: 2));
        Console.WriteLine($"{count} slices with metal: one core {one}; two cores {two}; {one.Seconds / two.Seconds:0.00} times as fast");

        foreach (var slices in new[] { 300, 1000, 3000 })
        {
            var cost = await MeasureAsync(scan, slices, withMetal: slices / 50, cores: 2);
            Console.WriteLine($"{slices} slices, 2% with metal, two cores: {cost}, {1000 * cost.Seconds / slices:0.0} ms a slice");
        }

        Console.WriteLine($"8 slices of 1024 x 1024, 4 with metal, two cores: {await MeasureAsync(new BenchmarkScan(1024), slices: 8, withMetal: 4, cores: 2)}");
    }

    /// <summary>The run with the median time.</summary>
    private static async Task<Cost> MeasureAsync(BenchmarkScan scan, int slices, int withMetal, int cores, int runs = 1)
    {
        using var folder = new TempFolder();
        var input = scan.Save(folder["in"], slices, withMetal);
        var costs = new List<Cost>();
        for (var run = 0; run < runs; run++)
        {
            costs.Add(await Cost.OfAsync(ProcessResult.MarNodePath, cores, "correct", input, folder[$"out{run}"], "--threads", $"{cores}"));
            if (Directory.GetFiles(folder[$"out{run}"]).Length != slices)
            {
                throw new InvalidOperationException("The corrected series is incomplete.");
            }
        }

        return costs.OrderBy(cost => cost.Seconds).ElementAt(runs / 2);
    }
}

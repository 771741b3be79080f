using System.Diagnostics;

namespace MarNode.Benchmarks.Series;

/// <summary><c>marnode correct</c> as a whole process: start-up, cores, length of series and size of slice.</summary>
internal sealed class CorrectBenchmark : IBenchmark
{
    public string Name => "correct";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var scan = new BenchmarkScan();
        var single = await MeasureAsync(scan, slices: 1, withMetal: 1, cores: 2, runs: 5);
        Console.WriteLine($"one slice with metal, start to finish: {single} (target 1.5 s)");

        var count = options.Number("metal-slices", 150);
        var (one, two) = (await MeasureAsync(scan, count, count, cores: 1), await MeasureAsync(scan, count, count, cores: 2));
        Console.WriteLine($"{count} slices with metal: one core {one}; two cores {two}; {one.Seconds / two.Seconds:0.00} times as fast (target 1.8)");

        foreach (var slices in new[] { 300, 1000, 3000 })
        {
            var cost = await MeasureAsync(scan, slices, withMetal: slices / 50, cores: 2);
            Console.WriteLine($"{slices} slices, 2% with metal, two cores: {cost}, {1000 * cost.Seconds / slices:0.0} ms a slice (target 500 MB)");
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
            costs.Add(await RunAsync(cores, "correct", input, folder[$"out{run}"], "--threads", $"{cores}"));
            if (Directory.GetFiles(folder[$"out{run}"]).Length != slices)
            {
                throw new InvalidOperationException("The corrected series is incomplete.");
            }
        }

        return costs.OrderBy(cost => cost.Seconds).ElementAt(runs / 2);
    }

    private static async Task<Cost> RunAsync(int cores, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(Require.Program("taskset", "util-linux"), ["--cpu-list", $"0-{cores - 1}", ProcessResult.MarNodePath, .. arguments]) { RedirectStandardOutput = true })!;
        var (ended, peakMegabytes) = (Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.WaitForExitAsync()), 0.0);
        while (await Task.WhenAny(ended, Task.Delay(50)) != ended)
        {
            peakMegabytes = Math.Max(peakMegabytes, ProcessUse.Of(process.Id).PeakMegabytes);
        }

        return process.ExitCode == 0 ? new Cost(clock.Elapsed.TotalSeconds, peakMegabytes) : throw new InvalidOperationException($"marnode ended with {process.ExitCode}.");
    }

    private sealed record Cost(double Seconds, double PeakMegabytes)
    {
        public override string ToString() => $"{Seconds:0.00} s, {PeakMegabytes:0} MB";
    }
}

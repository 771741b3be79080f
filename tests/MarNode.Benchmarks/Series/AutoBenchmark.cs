using MarNode.Simulation.Phantoms;
using MathNet.Numerics.Statistics;

namespace MarNode.Benchmarks.Series;

/// <summary>The default correction per slice on one core, in turns with another build of the program: <c>--against PROGRAM</c>.</summary>
internal sealed class AutoBenchmark : IBenchmark
{
    public string Name => "auto";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var slices = options.Number("slices", 16);
        foreach (var phantom in new[] { Phantom.Spine, Phantom.Clips, Phantom.Hip, Phantom.Chest, Phantom.Jaw })
        {
            using var folder = new TempFolder();
            var scan = new BenchmarkScan(phantom: phantom);
            var (few, many) = (scan.Save(folder["few"], 2, withMetal: 2), scan.Save(folder["many"], 2 + slices, withMetal: 2 + slices));

            // The difference of two runs leaves out the start.
            async Task<double> MillisecondsAsync(string program)
            {
                Task<Cost> CorrectAsync(string input) => Cost.OfAsync(program, cores: 1, "correct", input, folder[$"{Guid.NewGuid()}"], "--threads", "1");
                return 1000 * ((await CorrectAsync(many)).Seconds - (await CorrectAsync(few)).Seconds) / slices;
            }

            // The machine's speed drifts, so the programs take turns.
            List<double> own = [], others = [];
            for (var round = 0; round < options.Number("rounds", 5); round++)
            {
                own.Add(await MillisecondsAsync(ProcessResult.MarNodePath));
                if (options.Text("against") is { } program)
                {
                    others.Add(await MillisecondsAsync(program));
                }
            }

            var comparison = others.Count == 0
                ? ""
                : $"; {Statistics.Median(own) / Statistics.Median(others):F2} times the other program's {Statistics.Median(others):F0} ms";
            Console.WriteLine($"{phantom.Name,-6} {Statistics.Median(own):F0} ms a slice{comparison}");
        }
    }
}

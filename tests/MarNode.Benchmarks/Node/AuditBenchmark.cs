using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MathNet.Numerics.Statistics;

namespace MarNode.Benchmarks.Node;

/// <summary>What the audit trail costs forwarding: a node with it and one without take turns, and change places each round.</summary>
internal sealed class AuditBenchmark : IBenchmark
{
    private const int Slices = 300;

    public string Name => "audit";

    public async Task RunAsync(BenchmarkOptions options)
    {
        using var folder = new TempFolder();
        var scan = new BenchmarkScan();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"]);
        await using var with = await StartAsync(isAudited: true);
        await using var without = await StartAsync(isAudited: false);

        List<double> rateRatios = [], costRatios = [];
        for (var round = 1; round <= options.Number("rounds", 12); round++)
        {
            var results = new Dictionary<ServedNode, (double Rate, double ProcessorMs)>();
            foreach (var node in round % 2 == 0 ? [with, without] : new[] { without, with })
            {
                var series = scan.Save(folder[$"series{round}"], Slices, 0);
                var before = ProcessUse.ProcessorMs(node.ProcessId);
                var rate = await ForwardingBenchmark.ForwardAsync(node.Port, ServedNode.AeTitle, series, pacs);
                results[node] = (rate, ProcessUse.ProcessorMs(node.ProcessId) - before);
            }

            rateRatios.Add(results[with].Rate / results[without].Rate);
            costRatios.Add(results[with].ProcessorMs / results[without].ProcessorMs);
            Console.WriteLine($"round {round}: {results[with].Rate:0} slices/s with the trail, {results[without].Rate:0} without");
        }

        Console.WriteLine(
            $"medians: {rateRatios.Median():0.00} of the rate (quartiles {rateRatios.LowerQuartile():0.00} and {rateRatios.UpperQuartile():0.00}), "
            + $"at {costRatios.Median():0.00} of the processor time");

        Task<ServedNode> StartAsync(bool isAudited) => new ServedNode(folder[$"audited-{isAudited}"], pacs.Port, settings =>
        {
            settings["Audit"] = new JsonObject { ["Enabled"] = isAudited };
            settings["Routes"]![0]!["Pipeline"] = "none";
        }).StartAsync();
    }
}

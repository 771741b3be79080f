using System.Diagnostics;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;
using MarNode.EndToEnd.Tests.Soak;

namespace MarNode.Benchmarks.Node;

/// <summary>A backlog goes out to Orthanc, by C-STORE and by STOW-RS in turn. Orthanc slows down as it fills, so each try has a new one.</summary>
internal sealed class StowBenchmark : IBenchmark
{
    public string Name => "stow";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var (slices, rounds) = (options.Number("slices", 600), options.Number("rounds", 3));
        using var folder = new TempFolder();
        var series = new BenchmarkScan().Save(folder["scan"], slices, 0);
        List<double> ratios = [];
        for (var round = 0; round < rounds; round++)
        {
            var (dimse, web) = (slices / await SecondsAsync(series, byWeb: false), slices / await SecondsAsync(series, byWeb: true));
            ratios.Add(web / dimse);
            Console.WriteLine($"round {round + 1}: C-STORE {dimse:0} slices/s, STOW-RS {web:0}");
        }

        Console.WriteLine($"median: STOW-RS reaches {ratios.Order().ElementAt(rounds / 2):0.00} of the rate of C-STORE");
    }

    private static async Task<double> SecondsAsync(string series, bool byWeb)
    {
        using var folder = new TempFolder();
        await using var orthanc = await Orthanc.StartWithDicomWebAsync(folder["orthanc"]);
        await using var node = await new ServedNode(folder["node"], orthanc.Port, settings =>
        {
            settings["Routes"]![0]!["Pipeline"] = "none";
            if (byWeb)
            {
                settings["Destinations"]!["pacs"] = new JsonObject { ["Url"] = orthanc.DicomWebUrl };
            }
        }).StartAsync();
        await node.RequestAsync("/api/destinations/pacs/pause", "{}");
        (await Dcmtk.StoreAsync(node.Port, ServedNode.AeTitle, series)).Succeeded();

        var clock = Stopwatch.StartNew();
        await node.RequestAsync("/api/destinations/pacs/resume", "{}");
        await new LedgerProbe(folder["node/data"]).UntilEmptyAsync();
        var seconds = clock.Elapsed.TotalSeconds;
        return await orthanc.CountInstancesAsync() == Directory.GetFiles(series).Length
            ? seconds
            : throw new InvalidOperationException($"Orthanc did not get every slice:\n{node.Log}");
    }
}

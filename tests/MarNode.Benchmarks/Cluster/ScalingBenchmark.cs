using System.Globalization;
using System.Text.Json.Nodes;
using MarNode.Benchmarks.Series;

namespace MarNode.Benchmarks.Cluster;

/// <summary>The same series through one one-worker node and through two, on one PostgreSQL ledger.</summary>
internal sealed class ScalingBenchmark : IBenchmark
{
    private const int SeriesCount = 4;

    public string Name => "cluster";

    public async Task RunAsync(BenchmarkOptions options)
    {
        var slices = options.Number("slices", 75);
        using var folder = new TempFolder();
        var scan = new BenchmarkScan();
        await using var database = await PostgreSql.StartAsync();
        var connection = await database.CreateDatabaseAsync();
        await using var pacs = await StoreScp.StartAsync(folder["pacs"], 0, "--ignore");
        await using var first = await Node("first").StartAsync();
        await CorrectAsync("warm-up", 1, 24);
        var alone = await CorrectAsync("alone", SeriesCount, slices);
        await using var second = await Node("second").StartAsync();
        await CorrectAsync("warm-up of both", 4, 18);
        var together = await CorrectAsync("together", SeriesCount, slices);

        Console.WriteLine($"one node: {alone / (SeriesCount * slices):0.000} s for each slice with metal");
        Console.WriteLine($"two nodes: {together / (SeriesCount * slices):0.000} s, {alone / together:0.00} times as fast");

        ServedNode Node(string name) => new(folder[name], pacs.Port, settings =>
        {
            (settings["DataDirectory"], settings["PostgreSql"], settings["Workers"]) = (folder["data"], connection, 1);
            (settings["Node"], settings["Series"]!["QuietSeconds"]) = (new JsonObject { [nameof(Name)] = name }, 3600);
        });

        // Seconds from the moment that all the series fall due until the last is in the outbox, on the database's clock.
        async Task<double> CorrectAsync(string name, int series, int length)
        {
            foreach (var index in Enumerable.Range(0, series))
            {
                (await Dcmtk.StoreAsync(first.Port, ServedNode.AeTitle, scan.Save(folder[$"{name} {index}"], length, length))).Succeeded();
            }

            var start = await database.QueryAsync("WITH due AS (UPDATE jobs SET due_at = 0 WHERE finished_at IS NULL) SELECT now_ms()");
            while (await database.QueryAsync("SELECT count(*) FROM jobs WHERE finished_at IS NULL") != "0")
            {
                await Task.Delay(TimeSpan.FromSeconds(2));
            }

            return await database.QueryAsync("SELECT count(*) FROM jobs WHERE state <> 'Corrected'") != "0"
                ? throw new InvalidOperationException($"A series was not corrected:\n{first.Log}")
                : double.Parse(await database.QueryAsync($"SELECT max(finished_at) - {start} FROM jobs"), CultureInfo.InvariantCulture) / 1000;
        }
    }
}

using System.Text.Json.Nodes;
using MarNode.Imaging.Derived;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;

namespace MarNode.EndToEnd.Tests.Serving;

public sealed class TakeOverTests
{
    [SkippableFact]
    public async Task A_node_that_wakes_after_losing_its_job_adds_nothing()
    {
        const int slices = 30;
        using var folder = new TempFolder();
        var slice = new Scanner(Phantom.All.Single(phantom => phantom.Name == "rod"), new ScanSettings { Matrix = 256 }).Scan(0);
        new NewCtSeries("take-over", "Rod").Save(folder["scan"], Enumerable.Repeat(slice, slices));
        await using var database = await PostgreSql.StartAsync();
        var connection = await database.CreateDatabaseAsync();
        using var pacs = new ScriptedPacs();
        ServedNode Node(string name) => new(folder[name], pacs.Port, settings =>
        {
            (settings["DataDirectory"], settings["PostgreSql"], settings["Routes"]![0]!["Pipeline"]) = (folder["data"], connection, "nmar");
            (settings["Node"], settings["Series"]!["QuietSeconds"]) = (new JsonObject { ["Name"] = name, ["LeaseSeconds"] = 4 }, 600);
        });
        Task UntilAsync(string sql, string value) => Loopback.UntilAsync(async () => await database.QueryAsync(sql) == value, $"{sql} to give {value}");

        // The worker process is not yet running when the job is claimed, which leaves ample time to freeze its node.
        await using var frozen = await Node("frozen").StartAsync();
        (await Dcmtk.StoreAsync(frozen.Port, ServedNode.AeTitle, folder["scan"])).Succeeded();
        await UntilAsync("SELECT count(*) FROM deliveries WHERE state <> 'Delivered'", "0");
        await database.QueryAsync("UPDATE jobs SET due_at = 0");
        await UntilAsync("SELECT node FROM jobs", "frozen");
        await frozen.SignalAsync("STOP");
        await using var heir = await Node("heir").StartAsync();
        await UntilAsync("SELECT state || ' by ' || node FROM jobs", "Corrected by heir");
        await frozen.SignalAsync("CONT");
        await UntilAsync("SELECT count(*) FROM deliveries WHERE state <> 'Delivered'", "0");
        Assert.Equal(0, await frozen.StopAsync("TERM"));

        Assert.Equal($"{2 * slices}", await database.QueryAsync("SELECT count(*) FROM deliveries"));
        Assert.Equal(2 * slices, pacs.Received.Select(received => received.SopInstanceUid).Distinct().Count());
        Assert.Equal(2 * slices, Directory.GetFiles(folder["data/spool"], "*", SearchOption.AllDirectories).Length);
    }
}

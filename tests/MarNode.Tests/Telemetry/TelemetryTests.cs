using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Routing.Settings;
using MarNode.Telemetry;
using MarNode.Tests.Dashboard;
using Serilog;

namespace MarNode.Tests.Telemetry;

public sealed partial class TelemetryTests
{
    [Fact]
    public async Task Every_metric_in_the_Prometheus_rules_is_one_that_the_node_has()
    {
        await using var node = await TestNode.StartForwardingAsync();
        node.Pacs.Answer = _ => 0xB000;
        await node.SendAsync(Scans.Plain("Head"));
        await node.IdleAsync();
        var rules = await File.ReadAllTextAsync(Path.Combine(Repository.Root, "config/prometheus-alerts.yml"));
        var names = rules.Split([' ', '(', ')', '[']).Where(word => word.StartsWith("marnode_", StringComparison.Ordinal)).ToArray();

        Assert.NotEmpty(names);
        foreach (var name in names)
        {
            await Loopback.UntilAsync(async () => (await node.Http.GetStringAsync("/metrics")).Contains($"# TYPE {name} "), name);
        }
    }

    [Fact]
    public async Task Metrics_count_the_work_and_neither_they_nor_the_log_name_a_patient()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Logs"]!["Level"] = "Trace");
        Assert.Contains("\nmarnode_objects_received_total 0\n", await node.Http.GetStringAsync("/metrics"));
        await node.SendAsync(Scans.Plain("Head", "Secretson^Sam", "SECRET-7"));
        await node.IdleAsync();
        await node.Http.GetStringAsync("/series?q=Secretson");
        await node.PostAsync("/api/series/1/retry");

        var metrics = "";
        await Loopback.UntilAsync(
            async () => (metrics = await node.Http.GetStringAsync("/metrics")).Contains("outcome=\"nometal\"} 1") && metrics.Contains("outcome=\"stored\"} 1"), "the counters");

        Assert.Contains("# TYPE marnode_objects_received_total counter\nmarnode_objects_received_total 1\n", metrics);
        Assert.Contains("marnode_deliveries_waiting{destination=\"pacs\"} 0\n", metrics);
        Assert.All(metrics.TrimEnd().Split('\n'), line => Assert.Matches("^(# (HELP|TYPE) )?marnode_", line));
        Assert.Contains(node.Log.TrimEnd().Split('\n'), line => JsonNode.Parse(line)!.Text("Properties/Action") == "Retry");
        Assert.DoesNotContain("secret", metrics + node.Log, StringComparison.OrdinalIgnoreCase);

        var manual = await File.ReadAllTextAsync(Path.Combine(Repository.Root, "docs", "dashboard.md"));
        Assert.Equal(Names(metrics), Names(manual));
    }

    [Fact]
    public void Log_files_rotate_and_the_oldest_go()
    {
        using var folder = new TempFolder();
        var settings = new MarNodeSettings { Logs = new LogSettings { Console = false, Directory = folder.Path, MaxFileMegabytes = 1, MaxFiles = 2 } };

        using (var log = NodeLogs.Configure(new LoggerConfiguration(), settings).CreateLogger())
        {
            for (var number = 0; number < 200; number++)
            {
                log.Information("{Number} {Filler}", number, new string('x', 10_000));
            }
        }

        var files = Directory.GetFiles(folder.Path);
        Assert.Equal(2, files.Length);
        Assert.All(files, file => Assert.InRange(new FileInfo(file).Length, 1, 1_100_000));
        Assert.Contains(files.SelectMany(File.ReadLines), line => JsonNode.Parse(line)!.Text("Properties/Number") == "199");
    }

    [Fact]
    public void A_log_directory_that_cannot_be_written_is_named()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["file"], "");

        var failure = Assert.Throws<IOException>(() => NodeLogs.Configure(new LoggerConfiguration(), new MarNodeSettings { Logs = new LogSettings { Directory = folder["file"] } }));

        Assert.Contains("Logs:Directory", failure.Message);
    }

    private static string[] Names(string text) => [.. MetricName().Matches(text).Select(match => match.Value).Distinct().Order(StringComparer.Ordinal)];

    [GeneratedRegex("marnode_[a-z_]+")]
    private static partial Regex MetricName();
}

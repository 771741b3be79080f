using System.Net;
using System.Text.Json.Nodes;
using MarNode.Dicom.Network;

namespace MarNode.Tests.Dashboard.Api;

[Collection(nameof(Ledgers))]
public sealed class StatusTests(Ledgers ledgers)
{
    [Fact]
    public async Task A_destination_that_is_down_degrades_the_node_but_keeps_it_in_service()
    {
        await using var node = await TestNode.StartForwardingAsync();
        Assert.Equal("""{"status":"Healthy","problems":[]}""", await node.Http.GetStringAsync("/health"));

        node.Pacs.Answer = _ => null;
        await node.SendAsync(Scans.Hip());

        var health = await node.UntilAsync("/health", health => health.Text("status") == "Degraded");
        Assert.Equal("pacs is failing, with 3 objects waiting.", health.Text("problems/0"));
    }

    [Fact]
    public async Task A_full_disk_takes_the_node_out_of_service()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Spool"] = new JsonObject { ["MinFreeMegabytes"] = int.MaxValue });

        using var health = await node.Http.GetAsync("/health");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, health.StatusCode);
        Assert.Contains("The disk is full.", await health.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task A_disk_that_fills_further_is_not_told_as_no_longer_nearly_full()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        var freeMegabytes = new DriveInfo(Path.GetTempPath()).AvailableFreeSpace >> 20;
        await using var node = await TestNode.StartForwardingAsync(settings =>
        {
            settings["Spool"] = new JsonObject { ["MinFreeMegabytes"] = freeMegabytes * 3 / 4 };
            settings["Alerts"] = new JsonObject { ["WebhookUrl"] = chat.Url, ["AfterSeconds"] = 0 };
        });
        await node.PostAsync("/api/destinations/pacs/pause");
        await UntilToldAsync("problem: The disk is nearly full.");
        await UntilToldAsync("problem: pacs is paused");

        node.Settings["Spool"]!["MinFreeMegabytes"] = int.MaxValue;
        await node.RestartAsync();
        await UntilToldAsync("problem: The disk is full.");
        await node.PostAsync("/api/destinations/pacs/resume");
        await UntilToldAsync("problem ended: pacs is paused");

        Assert.DoesNotContain(chat.Received, alert => alert.Text.Contains("ended: The disk"));

        Task UntilToldAsync(string text) =>
            Loopback.UntilAsync(() => Task.FromResult(chat.Received.Exists(alert => alert.Text.Contains(text))), text);
    }

    [Fact]
    public async Task A_refused_sender_and_a_backlog_without_a_destination_are_reported()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Routes"]![0]!["Match"] = new JsonObject { ["SeriesDescription"] = "wanted" });
        await node.PostAsync("/api/destinations/pacs/pause");
        await node.SendAsync([.. Scans.Plain("wanted"), .. Scans.Plain("other")]);
        node.Settings["Destinations"] = new JsonObject { ["renamed"] = node.Settings["Destinations"]!["pacs"]!.DeepClone() };
        node.Settings["Routes"]![0]!["ForwardTo"] = "renamed";
        node.Save();

        var status = await node.UntilAsync("/api/status", status => status.Text("destinations/1/state") == "Removed");

        Assert.Equal(["pacs has a backlog, but is not in the configuration.", "A sender was refused in the last hour."], status["problems"].Each("summary"));
        Assert.Equal(["Refused", "Pause"], (await node.GetAsync("/api/activity"))["events"].Each("kind"));

        await node.PostAsync("/api/series/1/resend", """{ "destination": "renamed" }""");
        await node.UntilAsync("/api/status", status => status.Text("destinations/0/state") == "Working");
        await node.PostAsync("/api/destinations/pacs/dismiss");
        Assert.Equal(["renamed"], (await node.GetAsync("/api/status"))["destinations"].Each("name"));
    }

    [Fact]
    public async Task A_refusal_is_a_problem_until_its_cause_is_removed_and_the_sender_gets_through()
    {
        const string refused = "A sender was refused in the last hour.";
        await using var node = await TestNode.StartForwardingAsync(
            settings => settings["Routes"]![0]!["Match"] = new JsonObject { ["SeriesDescription"] = "wanted" });
        node.CalledAeTitle = "MISTYPED";
        await Assert.ThrowsAsync<DicomNetworkException>(() => node.SendAsync(Scans.Plain("wanted")));
        await node.UntilAsync("/health", health => health.Text("problems/0") == refused);

        (node.CallingAeTitle, node.CalledAeTitle) = ("OTHER", "MARNODE");
        Assert.Equal(refused, await ProblemAfterAsync("wanted"));
        node.CallingAeTitle = "SCANNER";
        Assert.Null(await ProblemAfterAsync("wanted"));

        Assert.Equal(refused, await ProblemAfterAsync("other"));
        Assert.Equal(refused, await ProblemAfterAsync("wanted"));
        node.Settings["Routes"]![0]!["Match"]!["SeriesDescription"] = "other";
        node.Save();
        await node.UntilAsync(
            "/api/configuration", view => view.Text("settings/Routes/0/Match/SeriesDescription/0") == "other");
        Assert.Null(await ProblemAfterAsync("other"));

        async Task<string?> ProblemAfterAsync(string description)
        {
            await node.SendAsync(Scans.Plain(description));
            return (await node.GetAsync("/health")).Text("problems/0");
        }
    }

    [Fact]
    public async Task A_bad_edit_is_shown_beside_the_settings_that_stay_in_force()
    {
        await using var node = await TestNode.StartForwardingAsync();
        node.Settings["Routes"]![0]!["ForwardTo"] = "pax";
        node.Save();

        var configuration = await node.UntilAsync("/api/configuration", view => view["error"] is not null);

        Assert.Equal("pacs", configuration.Text("settings/Routes/0/ForwardTo/0"));
        Assert.All(await Task.WhenAll(node.Http.GetStringAsync("/"), node.Http.GetStringAsync("/configuration")), page => Assert.Contains("MarNode:Routes:0:ForwardTo", page));
    }

    [SkippableFact]
    public async Task Every_node_of_a_ledger_is_shown_and_the_connection_string_is_not()
    {
        var connection = $"{await (await ledgers.ServerAsync()).CreateDatabaseAsync()};Password=hunter2";
        await using var first = await TestNode.StartForwardingAsync(settings => Join(settings, "first", "Receive"));
        await using var second = await TestNode.StartForwardingAsync(settings => Join(settings, "second", "Correct")["DataDirectory"] = first.Folder["data"]);
        await (await ledgers.ServerAsync()).QueryAsync("INSERT INTO nodes SELECT 'x', 'third', 'Deliver', version, 1, 0, 0, now_ms() - 1 FROM nodes LIMIT 1");
        await first.SendAsync(Scans.Plain("stuck"));

        var status = await second.GetAsync("/api/status");

        Assert.Equal(["first", "second", "third"], status["nodes"].Each("name"));
        Assert.Equal(["The node third has gone silent.", "No running node has the role Deliver."], status["problems"].Each("summary"));
        Assert.Contains("Silent", await first.Http.GetStringAsync("/"));
        Assert.DoesNotContain("hunter2", await first.Http.GetStringAsync("/configuration") + await first.Http.GetStringAsync("/api/configuration"));
        Assert.Equal(2, Directory.GetFiles(first.Folder["data/logs"]).DistinctBy(file => file.Contains("marnode-first", StringComparison.Ordinal)).Count());

        JsonObject Join(JsonObject settings, string name, string role)
        {
            (settings["PostgreSql"], settings["Node"]) = (connection, new JsonObject { ["Name"] = name, ["Roles"] = role });
            return settings;
        }
    }

    [SkippableFact]
    public async Task Without_its_database_the_node_is_unhealthy_until_that_is_back()
    {
        await using var node = await TestNode.StartForwardingAsync(await ledgers.UseAsync("PostgreSQL"));
        var server = await ledgers.ServerAsync();
        await server.CrashAsync();
        try
        {
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await node.Http.GetAsync("/health")).StatusCode);
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await node.Http.GetAsync("/api/series")).StatusCode);
            Assert.Contains("The ledger is unavailable.", await node.Http.GetStringAsync("/"));
            var metrics = await node.Http.GetStringAsync("/metrics");
            Assert.Contains("marnode_ledger_up 0", metrics);
            Assert.DoesNotContain("marnode_deliveries_waiting", metrics);
        }
        finally
        {
            await server.ResumeAsync();
        }

        await node.UntilAsync("/api/status", status => status.Text("health") == "Healthy");
    }
}

using System.Text.Json.Nodes;
using MarNode.Routing.Alerting;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Alerting;

public sealed class AlertTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task A_problem_that_lasts_is_told_once_and_so_is_its_end_whatever_the_nodes_and_restarts(LedgerKind kind)
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Alerts = new AlertSettings { WebhookUrl = chat.Url, AfterSeconds = 1 } };
        await StartAsync(site, "first");
        if (kind != LedgerKind.Sqlite)
        {
            await StartAsync(site, "second");
        }

        await site.Node.Part<DestinationActions>().PauseAsync("pacs", new("tester"));
        await Site.UntilAsync(() => chat.Received.Count > 0, "the alert");
        await site.UntilNoneAsync("alerts");
        await site.Node.DisposeAsync();
        await StartAsync(site, "restarted");
        await site.SendAsync([Scans.Report("one more that waits")]);
        await site.UntilCountAsync("problems WHERE summary LIKE '%1 object waiting%'", 1);
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("tester"));
        await site.UntilNoneAsync("problems");
        await site.UntilNoneAsync("alerts");

        Assert.Equal(["firing", "resolved"], Fields(chat, "status"));
        Assert.StartsWith("MarNode problem: pacs is paused, with 0 objects waiting. First seen at 20", Fields(chat, "text")[0]);
    }

    [Fact]
    public async Task A_problem_that_passes_in_time_is_not_told()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var site = new Site();
        site.Settings = site.Settings with { Alerts = new AlertSettings { WebhookUrl = chat.Url, AfterSeconds = 2 } };
        await site.StartAsync();
        var future = (await site.QueryAsync<long>("SELECT now_ms()"))[0] + 3_600_000;
        await site.Ledger.WriteAsync(session => session.Execute($"INSERT INTO problems VALUES ('pacs is paused', '', '', {future}, {future}, NULL)"));

        await site.Node.Part<DestinationActions>().PauseAsync("pacs", new("tester"));
        await site.UntilCountAsync("problems WHERE summary <> ''", 1);
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("tester"));
        await site.UntilNoneAsync("problems");

        Assert.Equal(0, await site.CountAsync("events WHERE kind = 'Alert'"));
        Assert.Empty(chat.Received);
    }

    [Fact]
    public async Task An_alert_waits_for_a_webhook_that_fails_and_quotes_nothing_that_a_peer_said()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var pacs = await ScriptedWebServer.StartAsync();
        await using var site = new Site();
        chat.Answer = (_, response) => response.SendAsync(302, "", ("Location", pacs.Url));
        pacs.Answer = (_, response) => response.SendAsync(503, "no room for Doe^Jane");
        site.SetDestination("pacs", new DestinationSettings { Url = pacs.Url });
        site.Settings = site.Settings with { Alerts = new AlertSettings { WebhookUrl = $"{chat.Url}/secret", AfterSeconds = 0 } };
        var monitor = (await site.StartAsync()).Part<NodeMonitor>();

        await site.SendAsync([Scans.Report("report")]);
        await site.UntilCountAsync("alerts WHERE last_error IS NOT NULL", 1);
        var problem = Assert.Single((await monitor.StatusAsync()).Problems, one => one.Summary == "Alerts by webhook cannot be sent.");
        var refused = chat.Received.Count;
        chat.Answer = (_, response) => response.SendAsync(204);
        await site.UntilNoneAsync("alerts");

        Assert.StartsWith("The webhook answered with HTTP 302.", problem.Detail);
        Assert.Equal("pacs is failing, with 1 object waiting.", Fields(chat, "summary")[refused]);
        Assert.All(chat.Received, request => Assert.DoesNotContain("Doe", request.Text));
        Assert.DoesNotContain("secret", site.Log);
    }

    [SkippableFact]
    public async Task A_cluster_that_loses_its_database_says_so_once()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var server = await PostgreSql.StartAsync();
        await using var site = new Site(await server.CreateDatabaseAsync());
        site.Settings = site.Settings with { Alerts = new AlertSettings { WebhookUrl = chat.Url, AfterSeconds = 1 } };
        await StartAsync(site, "first");
        await StartAsync(site, "second");

        await server.CrashAsync();
        await Site.UntilAsync(() => chat.Received.Count > 0, "the alert");
        await server.ResumeAsync();
        await Site.UntilAsync(() => Fields(chat, "status").Contains("resolved"), "its end");
        await site.UntilNoneAsync("alerts");

        Assert.Equal(["firing", "resolved"], Fields(chat, "status"));
        Assert.Equal(["unhealthy", "unhealthy"], Fields(chat, "severity"));
    }

    [Theory]
    [InlineData(WebhookFormat.Json, "text content status severity summary node since")]
    [InlineData(WebhookFormat.TextOnly, "text")]
    [InlineData(WebhookFormat.AdaptiveCard, "type attachments")]
    public async Task A_test_has_the_fields_of_its_format(WebhookFormat format, string fields)
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var site = new Site();
        site.Settings = site.Settings with { Alerts = new AlertSettings { WebhookUrl = chat.Url, WebhookFormat = format } };
        await site.StartAsync();

        var outcome = await site.Node.Part<AlertTest>().RunAsync(new("tester"), CancellationToken.None);

        var request = Assert.Single(chat.Received);
        Assert.Equal(ActionOutcome.Done("The test by webhook was accepted."), outcome);
        Assert.Equal(fields.Split(' '), JsonNode.Parse(request.Text)!.AsObject().Select(field => field.Key));
        Assert.Contains("MarNode test: Alerts reach you here.", request.Text);
        Assert.StartsWith("application/json", request.Headers["Content-Type"]);
    }

    private static async Task StartAsync(Site site, string name)
    {
        site.Settings = site.Settings with { Node = site.Settings.Node with { Name = name } };
        await site.StartAsync();
    }

    private static string[] Fields(ScriptedWebServer chat, string name) =>
        [.. chat.Received.Select(request => (string)JsonNode.Parse(request.Text)![name]!)];
}

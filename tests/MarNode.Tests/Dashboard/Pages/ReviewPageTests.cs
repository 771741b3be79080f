using System.Net;
using System.Text.Json.Nodes;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class ReviewPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_reviewer_finds_a_held_series_rejects_it_and_takes_that_back()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Routes"]![0]!["Review"] = true);
        var scan = Scans.Hip();
        await node.SendAsync(scan);
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/");

        await Expect(page.Locator("#totals tbody tr").First.Locator("td")).ToHaveTextAsync(["1", $"{scan.Length}", "1", "0", "0"]);
        await page.Locator("#held a").ClickAsync();
        await Expect(page.Locator("#series-1")).ToContainTextAsync("To review");
        await page.Locator("#series-1 a").First.ClickAsync();
        await page.Button("Reject").ClickAsync();
        await Expect(page.Locator("#rejected")).ToContainTextAsync("are not sent");
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/release")).Status);
        Assert.Equal(scan.Length, node.Pacs.Received.Count);

        await page.Button("Release after all").ClickAsync();
        await Expect(page.Locator(".notice[role=status]")).ToContainTextAsync("Released");
        await node.IdleAsync();
        Assert.Equal(2 * scan.Length, node.Pacs.Received.Count);
        Assert.Empty(chromium.Complaints);
    }

    [Theory]
    [InlineData("release", "", "released", 2)]
    [InlineData("reject", """{ "correction": 1 }""", "rejected", 1)]
    public async Task A_verdict_can_be_posted(string action, string body, string state, int seriesAtPacs)
    {
        await using var node = await TestNode.StartAsync(settings => settings["Routes"]![0]!["Review"] = true);
        var scan = Scans.Hip();
        await node.SendAsync(scan);
        await node.IdleAsync();

        Assert.Equal(HttpStatusCode.NotFound, (await node.PostAsync($"/api/series/2/{action}", body)).Status);
        Assert.Equal(HttpStatusCode.OK, (await node.PostAsync($"/api/series/1/{action}", body)).Status);
        await node.IdleAsync();

        Assert.Equal(state, (string?)(await node.GetAsync("/api/series/1"))["series"]!["review"], ignoreCase: true);
        Assert.Equal(seriesAtPacs * scan.Length, node.Pacs.Received.Count);
    }

    [SkippableFact]
    public async Task The_configuration_page_sends_a_test_alert_and_hides_the_webhook()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var node = await TestNode.StartAsync(settings => settings["Alerts"] = new JsonObject { ["WebhookUrl"] = $"{chat.Url}/s3cret" });
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/configuration");

        await page.Button("Send a test alert").ClickAsync();

        await Expect(page.Locator(".notice[role=status]")).ToContainTextAsync("The test by webhook was accepted.");
        Assert.Equal("/s3cret", Assert.Single(chat.Received).Target);
        Assert.DoesNotContain("s3cret", await page.ContentAsync());
    }
}

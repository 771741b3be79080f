using System.Net;
using MarNode.Dicom;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

/// <summary>The pages say what the record holds, and act only on what they showed.</summary>
public sealed class RecordPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task Release_from_a_page_that_was_loaded_before_a_rejection_does_nothing_and_says_why()
    {
        await using var node = await TestNode.StartAsync(settings => settings["Routes"]![0]!["Review"] = true);
        await node.SendAsync(Scans.Hip());
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/");
        await page.RouteAsync("**/refresh.js", route => route.FulfillAsync(new() { ContentType = "text/javascript", Body = "" }));
        await page.GotoAsync($"{node.Host.DashboardUrl}/series/1");
        var seen = (await node.GetAsync("/api/series/1")).Text("stamp");
        await node.PostAsync("/api/series/1/reject");

        var answer = await page.RunAndWaitForResponseAsync(() => page.Button("Release").ClickAsync(), "**/release*");

        Assert.Equal(409, answer.Status);
        await Expect(page.Locator("main")).ToContainTextAsync("Rejected the held images");
        await page.AssertFitsAsync();
        Assert.Equal(HttpStatusCode.Conflict, (await node.PostAsync("/api/series/1/release", $$"""{ "correction": 1, "stamp": "{{seen}}" }""")).Status);
        Assert.Equal("3", (await node.GetAsync("/api/series/1")).Text("series/deliveries/1/withdrawn"));
    }

    [SkippableTheory]
    [InlineData("/series/1")]
    [InlineData("/")]
    public async Task Dismiss_says_first_that_the_PACS_will_hold_part_of_a_series_and_then_shows_that(string from)
    {
        await using var node = await TestNode.StartAsync(settings => settings["Destinations"]!["pacs"]!["EchoSeconds"] = 0);
        List<string> objects = [];
        node.Pacs.Answer = request =>
        {
            objects.Add(request.SopInstanceUid);
            return objects.Distinct().ElementAtOrDefault(3) == request.SopInstanceUid ? 0xC000 : 0;
        };
        await node.SendAsync(Scans.Hip());
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, from);

        await page.GetByText("Dismiss…").ClickAsync();
        await Expect(page.Locator("#dismissal")).ToContainTextAsync("pacs will hold only part of a MAR series of series 1: it has 2 of 3");
        await page.AssertFitsAsync();
        await page.Button("Dismiss").ClickAsync();
        await Expect(page.Locator(".notice[role=status]")).ToContainTextAsync("Gave up");
        await page.GotoAsync($"{node.Host.DashboardUrl}/series/1");

        await Expect(page.Locator("#outcome")).ToContainTextAsync("2 of 3 corrected images delivered to pacs, 1 dismissed.");
        await Expect(page.Locator("#outcome header .warn")).ToHaveTextAsync("1 dismissed");
    }

    [SkippableFact]
    public async Task An_outdated_MAR_series_or_a_replaced_series_is_a_problem_until_it_is_acknowledged()
    {
        await using var node = await TestNode.StartAsync();
        var scan = Scans.Hip();
        await node.SendAsync(scan);
        await node.IdleAsync();
        await node.SendAsync([.. scan.Select(slice => new DicomFile(slice.Dataset.Set(DicomTag.Laterality, "L")))]);
        Assert.Equal("Degraded", (await node.IdleAsync()).Text("health"));
        Assert.Contains("marnode_corrections_outdated 1\n", await node.Http.GetStringAsync("/metrics"));
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series/1");

        await Expect(page.Locator("#outdated")).ToContainTextAsync("is outdated, and has gone to pacs");
        await page.AssertFitsAsync();
        await page.Button("Acknowledge").ClickAsync();

        await Expect(page.Locator(".notice[role=status]")).ToContainTextAsync("dealt with");
        Assert.Equal("Healthy", (await node.IdleAsync()).Text("health"));

        await node.SendAsync([.. scan.Select(slice => new DicomFile(slice.Dataset.Set(DicomTag.PatientID, "RIGHT")))]);
        Assert.Contains(
            "1 series came again under another patient or study.", (await node.IdleAsync())["problems"].Each("summary"));
        await page.ReloadAsync();
        await Expect(page.Locator("#outdated")).ToContainTextAsync("as series 2");
        await page.AssertFitsAsync();
        await page.Button("Acknowledge").ClickAsync();

        await Expect(page.Locator("#replaced")).ToContainTextAsync("as series 2");
        await Expect(page.Locator("#outdated")).ToHaveCountAsync(0);
        Assert.Equal("Healthy", (await node.IdleAsync()).Text("health"));
        Assert.Empty((await node.GetAsync("/api/series?show=attention"))["series"]!.AsArray());
    }
}

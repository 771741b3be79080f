using System.Text.Json.Nodes;
using MarNode.Dicom;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class PriorsPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_person_finds_a_prior_on_a_phone_and_follows_it_through_a_failure_and_a_review_to_the_PACS()
    {
        const string markup = "<img src=x onerror=alert(1)>\"'&amp;WWWWWWWWWWWWWWWWWWWWWWWWWWWW";
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var node = await TestNode.StartAsync(settings =>
        {
            settings["Routes"]![0]!["Review"] = true;
            settings["Alerts"] = new JsonObject { ["WebhookUrl"] = chat.Url, ["AfterSeconds"] = 0 };
        });
        var scan = Scans.Hip(image => image.Set(DicomTag.PatientName, "Müller^Jörg^Michael").Set(DicomTag.StudyDate, "20240503")
            .Set(DicomTag.AccessionNumber, "A17").Set(DicomTag.StudyDescription, markup)
            .Set(DicomTag.SeriesDescription, markup));
        var report = new DicomFile(
            scan[0].Dataset.Clone().Set(DicomTag.Modality, "SR").Set(DicomTag.SeriesInstanceUID, "2.25.1"));
        var archive = node.Archive([.. scan, report]);
        archive.MovePort = () => null;
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/priors", Screens.Phone);

        await page.Button("Search").ClickAsync();
        await ShowsAsync(page, "#search-problem", "Give a patient's name or ID");
        await page.GetByLabel("Patient's name").FillAsync("Müller, Jörg Michael");
        await page.Locator("[name=date]").FillAsync("5/3/2024");
        await page.Keyboard.PressAsync("Enter");
        await ShowsAsync(page, "#studies", markup, "Müller, Jörg");
        Assert.Matches(@"/priors\?search=[0-9a-f]{32}$", page.Url);

        await page.Button("Show series").ClickAsync();
        await ShowsAsync(page, "#series", markup, "It is SR, not CT.");
        node.Pacs.Script = _ => Task.CompletedTask;
        await page.Button("Correct series").ClickAsync();
        await ShowsAsync(page, "#outcome-notice", "Nothing was pulled.");
        archive.Serve(node.Pacs);
        await page.GetByLabel("Pipeline").SelectOptionAsync("nmar");
        await page.Button("Correct series").ClickAsync();
        await ShowsAsync(page, "#pull-1", "Failed", "move destination unknown", "Müller, Jörg", "2024-05-03 · A17");
        await UntilToldAsync("MarNode problem: Pull 1 from pacs has failed.");

        var queries = archive.Queries.Count;
        await page.GoBackAsync();
        await ShowsAsync(page, "#series", markup);
        while (await page.Locator("#series").IsVisibleAsync())
        {
            await page.GoBackAsync();
        }

        await Expect(page.Button("Show series")).ToBeVisibleAsync();
        Assert.Equal(queries, archive.Queries.Count);

        archive.MovePort = () => node.Host.Node.Port;
        await page.Button("Pull again").ClickAsync();
        await Expect(page.Locator("#pull-2")).ToBeVisibleAsync();
        await page.GoBackAsync();
        await ShowsAsync(page, "#pull-2", markup, "To review");
        await node.PostAsync("/api/series/1/reject");
        await ShowsAsync(page, "#pull-2", "Rejected");
        node.Pacs.Answer = _ => null;
        await node.PostAsync("/api/series/1/release", """{ "correction": 1 }""");
        await ShowsAsync(page, "#pull-2", "Delivering", "0 of 3 corrected images delivered. The peer closed");
        node.Pacs.Answer = _ => 0;
        await ShowsAsync(page, "#pull-2", "Delivered", "The MAR series is at pacs.");
        await UntilToldAsync("MarNode problem ended: Pull 1 from pacs has failed.");

        await page.Locator("#pull-2 a").ClickAsync();
        await Expect(page.Locator(".after figcaption")).ToHaveTextAsync("Corrected, nmar");

        var marUid = (await node.GetAsync("/api/series/1")).Text("corrections/0/derivedSeriesInstanceUid")!;
        await page.GotoAsync($"{node.Host.DashboardUrl}/series?q={marUid}");
        await ShowsAsync(page, "#series-1", markup);

        // The PACS puts the name right.
        var corrected = node.Pacs.Received.Where(image => image.Status == 0)
            .Select(image => DicomFile.Open(new MemoryStream(image.Dataset)).Dataset);
        var study = scan.Select(file => file.Dataset).Concat(corrected);
        node.Archive([.. study.Select(image => new DicomFile(image.Clone().Set(DicomTag.PatientName, "Right^Name")))]);
        await node.PostAsync("/api/destinations/pacs/pull", """{ "accessionNumber": "A17", "pipeline": "nmar" }""");
        await page.GotoAsync($"{node.Host.DashboardUrl}/priors");
        await ShowsAsync(page, "#pull-3", "Right, Name", "The series is corrected already: pacs holds its MAR series");
        Assert.Equal(3, node.Pacs.Received.Count(image => image.Status == 0));
        Assert.All(chat.Received, alert => Assert.DoesNotContain("ller", alert.Text));
        Assert.Empty(chromium.Complaints);

        Task UntilToldAsync(string text) =>
            Loopback.UntilAsync(() => Task.FromResult(chat.Received.Exists(alert => alert.Text.Contains(text))), text);
    }

    private static async Task ShowsAsync(IPage page, string part, params string[] texts)
    {
        foreach (var text in texts)
        {
            await Expect(page.Locator(part)).ToContainTextAsync(text);
        }

        await page.AssertFitsAsync();
    }
}

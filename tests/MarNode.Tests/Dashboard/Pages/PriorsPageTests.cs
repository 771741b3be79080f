using MarNode.Dicom;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class PriorsPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_person_finds_a_prior_on_a_phone_and_follows_its_correction()
    {
        const string markup = "<img src=x onerror=alert(1)>\"'&amp;WWWWWWWWWWWWWWWWWWWWWWWWWWWW";
        await using var node = await TestNode.StartAsync();
        var archive = node.Archive(Scans.Hip(image => image
            .Set(DicomTag.PatientName, "Müller^Jörg").Set(DicomTag.StudyDescription, markup).Set(DicomTag.SeriesDescription, markup)));
        archive.MovePort = () => archive.Queries.Count(query => query.GetString(DicomTag.QueryRetrieveLevel) == "IMAGE") > 1 ? node.Host.Node.Port : null;
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/priors", new() { ViewportSize = new() { Width = 360, Height = 740 } });
        ILocator Button(string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });
        async Task ShowsAsync(string part, params string[] texts)
        {
            foreach (var text in texts)
            {
                await Expect(page.Locator(part)).ToContainTextAsync(text);
            }

            Assert.Equal((part, 360), (part, await page.EvaluateAsync<int>("document.documentElement.scrollWidth")));
        }

        await Button("Search").ClickAsync();
        await ShowsAsync(".notice[role=status]", "Give a patient's name or ID");
        await page.GetByLabel("Patient's name").FillAsync("Müller");
        await page.Keyboard.PressAsync("Enter");
        await ShowsAsync("#studies", markup, "Müller, Jörg");
        Assert.EndsWith("/priors", page.Url);

        await Button("Show series").ClickAsync();
        await ShowsAsync("#series", markup);
        await page.GetByLabel("Pipeline").SelectOptionAsync("nmar");
        await Button("Correct series").ClickAsync();
        await ShowsAsync("#pull-1", "Failed", "move destination unknown");
        await Button("Pull again").ClickAsync();
        await ShowsAsync("#pull-2", markup, "Corrected", "Delivered");

        await page.Locator("#pull-2 a").ClickAsync();
        await Expect(page.Locator(".after figcaption")).ToHaveTextAsync("Corrected, nmar");
        Assert.Equal(3, node.Pacs.Received.Count);
        Assert.Empty(chromium.Complaints);
    }
}

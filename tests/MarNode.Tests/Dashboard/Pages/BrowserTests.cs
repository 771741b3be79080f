using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dashboard;
using MarNode.Dicom;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task The_first_page_updates_itself_without_disturbing_the_typist_and_says_when_it_cannot()
    {
        await using var node = await TestNode.StartForwardingAsync();
        await node.SendAsync(Scans.Plain("Earlier"));
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/");
        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");
        await page.GetByRole(AriaRole.Searchbox).FillAsync("kne");

        await node.PostAsync("/api/destinations/pacs/pause");
        await node.SendAsync(Scans.Plain("Knee"));

        await Expect(page.Locator("#latest tbody a")).ToHaveTextAsync(["Knee", "Earlier"]);
        await Expect(page.Locator("#verdict")).ToContainTextAsync("pacs is paused, with");
        await page.Keyboard.TypeAsync("e\n");
        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["Knee"]);
        await Expect(page).ToHaveURLAsync(new Regex("q=knee$"));
        Assert.Empty(chromium.Complaints);

        await page.GetByRole(AriaRole.Link, new() { Name = "Overview" }).ClickAsync();
        await Expect(page.Locator("#verdict")).ToBeVisibleAsync();
        await node.Host.Services.GetRequiredService<DashboardServer>().StopAsync(CancellationToken.None);
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("does not answer");
    }

    [SkippableFact]
    public async Task The_viewer_and_the_actions_work_by_keyboard()
    {
        await using var node = await TestNode.StartAsync();
        await node.SendAsync(Scans.Hip());
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series/1");
        var caption = page.Locator("output");
        await Expect(caption).ToContainTextAsync(new Regex("2 of 3 .* metal: [0-9,.]+ mm²"));

        await TabToAsync(page, "[name=view]", "ArrowLeft");
        await Expect(page.Locator(".after figcaption")).ToContainTextAsync("Corrected minus original");
        await page.Keyboard.PressAsync("ArrowRight");
        await TabToAsync(page, "[name=window]", "ArrowRight");
        await Expect(page.GetByLabel("Width")).ToHaveValueAsync("1800");
        await TabToAsync(page, ".stage", "ArrowLeft");
        await Expect(page.Locator(".after")).ToHaveCSSAsync("clip-path", "inset(0px 0px 0px 45%)");
        await page.Keyboard.PressAsync("m");
        await Expect(page.Locator("dd.region")).ToContainTextAsync("10.0 mm across");
        await page.Keyboard.PressAsync("ArrowDown");
        await Expect(caption).ToContainTextAsync(new Regex("3 of 3 .* metal: none"));
        await TabToAsync(page, "summary", "Enter");
        await TabToAsync(page, ".report button", "Enter");
        await Expect(caption).ToContainTextAsync("1 of 3");

        await page.GetByLabel("Pipeline").SelectOptionAsync("nmar");
        await TabToAsync(page, "#correct button", "Enter");
        await Expect(page.Locator(".notice.good")).ToHaveTextAsync("Correcting with nmar, for pacs.");
        await Expect(page.Locator(".after figcaption")).ToHaveTextAsync("Corrected, nmar");
        Assert.Empty(chromium.Complaints);
    }

    [SkippableFact]
    public async Task Text_from_DICOM_stays_text_and_no_page_overflows_a_phone()
    {
        const string markup = "<img src=x onerror=alert(1)>\"'&amp;WWWWWWWWWWWWWWWWWWWWWWWWWWWW";
        await using var node = await TestNode.StartAsync();
        await node.SendAsync(Scans.Plain(markup, patientId: markup, customize: image => image
            .Set(DicomTag.SpecificCharacterSet, "ISO_IR 100").SetBytes(DicomTag.PatientName, DicomVR.PN, Encoding.Latin1.GetBytes("Müller^Jörg "))));
        await node.PostAsync("/api/destinations/pacs/echo");
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/", new() { ViewportSize = new() { Width = 360, Height = 740 }, ColorScheme = ColorScheme.Dark });
        await Expect(page.Locator("body")).ToHaveCSSAsync("background-color", "rgb(14, 19, 24)");

        foreach (var (path, showsSeries) in new[] { ("/", true), ($"/series?q={Uri.EscapeDataString(markup)}", true), ("/series/1", true), ("/activity", false), ("/configuration", false) })
        {
            await page.GotoAsync(node.Host.DashboardUrl + path);
            var text = await page.Locator("main").InnerTextAsync();
            Assert.Equal((path, showsSeries, showsSeries), (path, text.Contains(markup), text.Contains("Müller, Jörg")));
            await page.AssertFitsAsync();
        }

        Assert.Empty(chromium.Complaints);
    }

    [SkippableFact]
    public async Task A_person_signs_in_acts_and_is_named_in_the_record()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/");

        await page.GetByLabel("Name").FillAsync("admin");
        await page.GetByLabel("Password").PressSequentiallyAsync("wrong\n");
        await Expect(page.GetByRole(AriaRole.Alert)).ToHaveTextAsync("The name or the password is wrong.");
        await page.GetByLabel("Password").PressSequentiallyAsync($"{TestNode.Password}\n");
        await page.GetByRole(AriaRole.Button, new() { Name = "C-ECHO pacs" }).ClickAsync();
        await Expect(page.GetByRole(AriaRole.Status)).ToContainTextAsync("pacs answered C-ECHO");
        await page.GetByRole(AriaRole.Link, new() { Name = "Activity" }).ClickAsync();

        await Expect(page.Locator("tbody tr")).ToContainTextAsync(new Regex(@"C-ECHO pacs\s*admin"));
        await Expect(page.GetByRole(AriaRole.Status)).ToHaveCountAsync(0);
    }

    [SkippableFact]
    public async Task Forms_that_no_longer_count_say_what_happened_and_a_removed_user_is_out_at_once()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/");
        await page.GetByLabel("Name").FillAsync("admin");

        await page.Context.ClearCookiesAsync();
        await page.GetByLabel("Password").PressSequentiallyAsync($"{TestNode.Password}\n");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Enter the password again.");
        await page.AssertFitsAsync();
        await page.GetByLabel("Password").PressSequentiallyAsync($"{TestNode.Password}\n");
        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");
        await page.GoBackAsync();
        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");

        // A page that refreshes would notice the end of its session before its form is sent.
        await page.RouteAsync(
            "**/refresh.js", route => route.FulfillAsync(new() { ContentType = "text/javascript", Body = "" }));
        await page.GotoAsync($"{node.Host.DashboardUrl}/priors");
        await page.Context.ClearCookiesAsync();
        await page.Button("Search").ClickAsync();
        await Expect(page.GetByRole(AriaRole.Status)).ToHaveTextAsync(
            "You were no longer signed in, so nothing was done.");
        await page.UnrouteAllAsync();
        await page.GetByLabel("Name").FillAsync("admin");
        await page.GetByLabel("Password").PressSequentiallyAsync($"{TestNode.Password}\n");
        await Expect(page.Locator("h1")).ToHaveTextAsync("Priors");

        node.Settings["Dashboard"]!["Users"] = new JsonObject { ["anna"] = TestNode.Users["admin"]!.DeepClone() };
        node.Save();
        await Expect(page.Locator("h1")).ToHaveTextAsync("Sign in");
    }

    private static async Task TabToAsync(IPage page, string selector, string key)
    {
        for (var presses = 0; !await page.EvaluateAsync<bool>("selector => document.activeElement.matches(selector)", selector); presses++)
        {
            Assert.True(presses < 30, $"Tab does not reach {selector}.");
            await page.Keyboard.PressAsync("Tab");
        }

        await page.Keyboard.PressAsync(key);
    }
}

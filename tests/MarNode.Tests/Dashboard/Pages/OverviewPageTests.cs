using System.Text.Json.Nodes;
using MarNode.Dashboard.Security;
using MarNode.Dicom;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class OverviewPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task What_a_phone_shows_of_a_failing_PACS_lasts_as_long_as_the_failure()
    {
        await using var chat = await ScriptedWebServer.StartAsync();
        await using var node = await TestNode.StartForwardingAsync(settings =>
        {
            settings["Destinations"]!["pacs"]!["EchoSeconds"] = 0;
            settings["Alerts"] = new JsonObject { ["WebhookUrl"] = chat.Url, ["AfterSeconds"] = 0 };
        });
        await node.SendAsync(Scans.Plain("Knee", "Müller^Jörg", customize: image => image
            .Set(DicomTag.AccessionNumber, "A17").Set(DicomTag.StudyDate, "20240531").Set(DicomTag.SeriesNumber, 302)));
        await node.SendAsync(Scans.Plain("Head", "Παππάς^Νίκος"));
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/", Screens.Phone);
        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");

        node.Pacs.Answer = _ => null;
        await page.Button("C-ECHO pacs").ClickAsync();
        await Expect(page.GetByRole(AriaRole.Status)).ToContainTextAsync("C-ECHO to pacs failed");
        await Expect(page.Locator("#verdict")).ToContainTextAsync("pacs is failing");
        await page.AssertFitsAsync();
        await UntilToldAsync(1);

        // The pause begins after the failure, so an end of the failure that it caused would be told before its own.
        await node.PostAsync("/api/destinations/pacs/pause");
        await Expect(page.Locator("#verdict li")).ToContainTextAsync(["pacs is failing", "pacs is paused"]);
        await UntilToldAsync(2);
        await node.PostAsync("/api/destinations/pacs/resume");
        await UntilToldAsync(3);
        node.Pacs.Answer = _ => 0;
        await node.PostAsync("/api/destinations/pacs/echo");

        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");
        await Expect(page.GetByRole(AriaRole.Status)).ToHaveCountAsync(0);
        await UntilToldAsync(4);
        Assert.Equal(
            ["problem: pacs is failing", "problem: pacs is paused", "problem ended: pacs is paused",
                "problem ended: pacs is failing"],
            chat.Received.Select(
                alert => JsonNode.Parse(alert.Text)!.Text("text")!.Split(',')[0]["MarNode ".Length..]));

        await page.GetByRole(AriaRole.Searchbox).FillAsync("jorg muller 31.5.2024");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("h1")).ToHaveTextAsync("Series");
        await Expect(page.Locator("#series-1 > *")).ToContainTextAsync(["no. 302", "Müller, Jörg", "2024-05-31 · A17"]);
        await page.AssertFitsAsync();
        await page.GetByRole(AriaRole.Searchbox).FillAsync("ΠΑΠΠΑΣ");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["Head"]);

        await page.GetByRole(AriaRole.Link, new() { Name = "Configuration" }).ClickAsync();
        foreach (var (setting, meaning) in
            new[] { ("AllowedCallingAeTitles", "(all)"), ("Match", "(all objects)"), ("TrustedProxies", "(none)") })
        {
            await Expect(page.Locator($"th:text-is('{setting}') + td")).ToHaveTextAsync(meaning);
        }

        await page.AssertFitsAsync();
        Assert.Empty(chromium.Complaints);

        Task UntilToldAsync(int alerts) =>
            Loopback.UntilAsync(() => Task.FromResult(chat.Received.Count >= alerts), "an alert");
    }

    [SkippableFact]
    public async Task Behind_two_proxies_one_browsers_wrong_passwords_keep_no_other_from_the_first_page()
    {
        await using var node = await TestNode.StartForwardingAsync(settings =>
        {
            settings["Dashboard"]!["TrustedProxies"] = new JsonArray("127.0.0.1", "192.0.2.1");
            settings["Dashboard"]!["Users"] = TestNode.Users;
        });
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/health");
        for (var guess = 0; guess < LoginLimits.MaxPerAddressAndName; guess++)
        {
            await SignInAsync("198.51.100.7", "wrong");
            await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("The name or the password is wrong.");
        }

        await SignInAsync("198.51.100.7", TestNode.Password);
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("Too many wrong attempts.");
        await SignInAsync("198.51.100.8", TestNode.Password);
        await Expect(page.Locator("h1")).ToHaveTextAsync("All is well");

        async Task SignInAsync(string browser, string password)
        {
            await page.SetExtraHTTPHeadersAsync([new("X-Forwarded-For", $"{browser}, 192.0.2.1"), new("X-Forwarded-Proto", "https")]);
            await page.GotoAsync($"{node.Host.DashboardUrl}/login");
            await page.GetByLabel("Name").FillAsync("admin");
            await page.GetByLabel("Password").FillAsync(password);
            await page.RunAndWaitForResponseAsync(() => page.Keyboard.PressAsync("Enter"), response => response.Request.Method == "POST");
            await page.WaitForLoadStateAsync();
        }
    }
}

using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Pages;

public sealed class TakingBackPageTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task An_administrator_withdraws_a_MAR_series_erases_its_patient_and_finds_both_in_the_audit_trail()
    {
        await using var node = await TestNode.StartAsync();
        await node.SendAsync(Scans.Hip());
        await node.IdleAsync();
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series/1", Screens.Phone);
        var audit = await page.GetByText("Who saw this patient?").GetAttributeAsync("href");

        await page.Button("Withdraw…").ClickAsync();
        await page.Button("Withdraw").WaitForAsync();
        await page.AssertFitsAsync();
        await page.Button("Withdraw").ClickAsync();
        await Expect(page.Locator("#outdated h2")).ToHaveTextAsync("A MAR series was withdrawn");
        await node.IdleAsync();
        await page.Button("Erase…").ClickAsync();
        await Expect(page.Locator("#siblings tbody tr")).ToHaveCountAsync(2);
        await page.AssertFitsAsync();
        await page.Button("Erase all 2 series of this patient").ClickAsync();
        await Expect(page.GetByRole(AriaRole.Status)).ToContainTextAsync("Erased series 1, 2 from the node.");
        await Expect(page.GetByText("No series fits.")).ToBeVisibleAsync();

        await page.GotoAsync(node.Host.DashboardUrl + audit);
        await Expect(page.Locator("tbody tr")).ToContainTextAsync(["Erased series 2.", "Erased series 1.", "is withdrawn", "Opened the series."]);
        await page.AssertFitsAsync();
        Assert.Empty(chromium.Complaints);
    }
}

using Microsoft.Playwright;

namespace MarNode.Tests.Dashboard.Pages;

internal static class Screens
{
    public static BrowserNewPageOptions Phone => new() { ViewportSize = new() { Width = 360, Height = 740 } };

    public static ILocator Button(this IPage page, string name) =>
        page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    /// <summary>A card hides what overflows it, so the width of the document does not tell.</summary>
    public static async Task AssertFitsAsync(this IPage page)
    {
        var overflowing = await page.EvaluateAsync<string[]>("""
            () => [document.documentElement, ...document.querySelectorAll(".card, .verdict, .notice, th, td")]
              .filter(part => part.scrollWidth > part.clientWidth + 1).map(part => part.textContent.trim().slice(0, 80))
            """);
        Assert.Empty(overflowing);
    }
}

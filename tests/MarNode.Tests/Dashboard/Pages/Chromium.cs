using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace MarNode.Tests.Dashboard.Pages;

/// <summary>The Chromium on the PATH, started once for a class of tests.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int PatienceMs = 120_000;

    private IPlaywright? _playwright;
    private IBrowser? _browser;

    /// <summary>Script errors, breaches of the content policy and requests to other sites, since the last page was opened.</summary>
    public ConcurrentQueue<string> Complaints { get; } = new();

    public async Task<IPage> OpenAsync(string site, string path, BrowserNewPageOptions? options = null)
    {
        var program = Require.Program("chromium", "chromium");
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = program,
            Args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
        });
        await Task.WhenAll(_browser.Contexts.ToList().Select(context => context.CloseAsync()));
        Complaints.Clear();
        Assertions.SetDefaultExpectTimeout(PatienceMs);

        var page = await _browser.NewPageAsync(options);
        page.SetDefaultTimeout(PatienceMs);
        page.PageError += (_, error) => Complaints.Enqueue(error);
        page.Console += (_, message) => Complain(message.Type == "error", message.Text);
        page.Request += (_, request) => Complain(!request.Url.StartsWith($"{site}/", StringComparison.Ordinal), request.Url);
        await page.GotoAsync(site + path);
        return page;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _playwright?.Dispose();
    }

    private void Complain(bool isWrong, string complaint)
    {
        if (isWrong)
        {
            Complaints.Enqueue(complaint);
        }
    }
}

using System.Net;
using System.Text.Json.Nodes;
using MarNode.Routing.Storage;
using MarNode.Tests.Dashboard.Pages;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace MarNode.Tests.Dashboard.Security;

public sealed class DirectoryTests(Chromium chromium) : IClassFixture<Chromium>
{
    [SkippableFact]
    public async Task A_user_of_slapd_signs_in_gets_the_highest_role_and_loses_it_with_the_group()
    {
        await using var slapd = await Slapd.StartAsync();
        await using var node = await StartAsync("Ldap", slapd.Settings);
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series");

        await page.GetByLabel("Name").FillAsync(@"EXAMPLE\Rita");
        await page.GetByLabel("Password").PressSequentiallyAsync("rita-pw\n");
        await Expect(page.Locator("#user")).ToHaveTextAsync("rita · Reviewer");

        await slapd.ChangeAsync($"dn: cn=reviewers,{Slapd.Root}\nchangetype: modify\ndelete: member\nmember: {Slapd.Dn("rita")}");
        await page.ReloadAsync();
        await Expect(page.Locator("#user")).ToHaveTextAsync("rita · Viewer");
        await slapd.ChangeAsync($"dn: {Slapd.Dn("rita")}\nchangetype: delete");
        await page.ReloadAsync();
        await Expect(page.Locator("h1")).ToHaveTextAsync("Sign in");
    }

    [SkippableFact]
    public async Task Only_a_right_password_of_an_enabled_member_counts_and_an_outage_ends_sessions_after_a_grace()
    {
        await using var slapd = await Slapd.StartAsync();
        await using var node = await StartAsync("Ldap", slapd.Settings);
        using var program = node.Browser();
        (string Name, string Password, int Status)[] tries =
        [
            ("ada", "ada-pw", 200), ("vera", "vera-pw", 403), ("nora", "nora-pw", 403), ("dora", "dora-pw", 401),
            ("ada", "wrong", 401), ("ada", "", 401), ("ada", "\0", 401), ("ad*", "ada-pw", 401), ("x)(uid=ada", "ada-pw", 401),
            ("admin", TestNode.Password, 200),
        ];
        foreach (var (name, password, status) in tries)
        {
            Assert.Equal((name, status), (name, (int)await program.As(name, password).StatusAsync("/api/configuration")));
        }

        Assert.DoesNotContain("s3cret", await program.GetStringAsync("/api/configuration"));
        await node.Http.SignInAsync("vera", "vera-pw");
        await slapd.StopAsync();
        Assert.Equal(HttpStatusCode.OK, await node.Http.StatusAsync());
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await program.As("ada", "ada-pw").StatusAsync());
        Assert.Equal(HttpStatusCode.OK, await program.As("admin").StatusAsync());

        await node.Host.Node.Part<Ledger>().WriteAsync(session =>
            session.Execute("UPDATE sessions SET confirmed_at = confirmed_at - 600000, asked_at = 0"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await node.Http.StatusAsync());
    }

    [SkippableFact]
    public async Task No_password_goes_to_a_directory_whose_certificate_is_not_trusted()
    {
        await using var slapd = await Slapd.StartAsync();
        var settings = slapd.Settings;
        settings.Remove("TrustedCertificatesDirectory");
        await using var node = await StartAsync("Ldap", settings);

        Assert.Equal(HttpStatusCode.ServiceUnavailable, await node.Http.SignInAsync("ada", "ada-pw"));
        Assert.Contains("its certificate is trusted", node.Log);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_user_of_an_OpenID_provider_signs_on_gets_their_role_and_is_out_once_removed(bool likeKeycloak)
    {
        using var folder = new TempFolder();
        await using var provider = new OpenIdProvider(folder.Path, likeKeycloak);
        await using var node = await StartAsync("Oidc", new JsonObject
        {
            ["Authority"] = provider.Authority,
            ["ClientId"] = "marnode",
            ["ClientSecret"] = "s3cret",
            ["Roles"] = new JsonObject { ["Reviewer"] = "physicists", ["Viewer"] = "staff" },
        });
        Assert.Equal(HttpStatusCode.BadGateway, await node.Http.StatusAsync("/login/oidc"));
        provider.Set("nora", "visitors");
        provider.Set("rita", "staff", "physicists");
        await provider.StartAsync($"{node.Host.DashboardUrl}/signin-oidc");
        Assert.Equal(HttpStatusCode.BadGateway, await node.Http.StatusAsync("/signin-oidc?code=made-up&state=made-up"));
        var page = await chromium.OpenAsync(node.Host.DashboardUrl!, "/series?q=hip");

        // The provider's own pages ask another site for a font.
        await page.RouteAsync(url => new Uri(url).Host != "127.0.0.1", route => route.AbortAsync());
        await page.AssertFitsAsync();
        await SignOnAsync(page, "rita");
        await Expect(page.Locator("#user")).ToHaveTextAsync("rita · Reviewer");
        Assert.EndsWith("/series?q=hip", page.Url);

        provider.Set("rita", "staff");
        await page.ReloadAsync();
        await Expect(page.Locator("#user")).ToHaveTextAsync("rita · Viewer");
        provider.Set("rita", null);
        await page.ReloadAsync();
        await Expect(page.Locator("h1")).ToHaveTextAsync("Sign in");

        await page.Context.ClearCookiesAsync();
        await SignOnAsync(page, "nora");
        await Expect(page.GetByRole(AriaRole.Alert)).ToContainTextAsync("no group that has a role");
        await page.GetByText("Use single sign-on").ClickAsync();
        await Expect(page.GetByPlaceholder("Enter any login")).ToBeVisibleAsync();
    }

    private static async Task SignOnAsync(IPage page, string user)
    {
        await page.GetByText("Use single sign-on").ClickAsync();
        await page.GetByPlaceholder("Enter any login").FillAsync(user);
        await page.GetByPlaceholder("and password").PressSequentiallyAsync("x\n");
        await page.Button("Continue").ClickAsync();
    }

    private static Task<TestNode> StartAsync(string kind, JsonObject directory) => TestNode.StartForwardingAsync(settings =>
    {
        settings["Dashboard"]![kind] = directory;
        settings["Dashboard"]!["Users"] = TestNode.Users;
        settings["Dashboard"]!["RecheckSeconds"] = 0;
    });
}

using System.Net;
using System.Text.Json.Nodes;
using MarNode.Routing.Storage;

namespace MarNode.Tests.Dashboard.Security;

[Collection(nameof(Ledgers))]
public sealed class SessionTests(Ledgers ledgers)
{
    private const string Pause = "/destinations/pacs/pause";

    [Fact]
    public async Task A_session_and_its_forms_outlast_a_restart_but_not_the_key()
    {
        await using var node = await TestNode.StartForwardingAsync(WithUsers);
        await node.Http.SignInAsync();
        var token = await node.Http.TokenAsync("/");

        await node.RestartAsync();
        await node.Http.SubmitAsync(Pause, token);
        Assert.Equal("Paused", (await node.GetAsync("/api/status")).Text("destinations/0/state"));

        File.Delete(node.Folder["data/dashboard.key"]);
        await node.RestartAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, await node.Http.StatusAsync());
    }

    [Fact]
    public async Task A_session_ends_after_twelve_hours()
    {
        await using var node = await TestNode.StartForwardingAsync(WithUsers);
        await node.Http.SignInAsync();

        Assert.Equal(HttpStatusCode.OK, await AfterAsync(TimeSpan.FromHours(11.9)));
        Assert.Equal(HttpStatusCode.Unauthorized, await AfterAsync(TimeSpan.FromHours(0.1)));

        async Task<HttpStatusCode> AfterAsync(TimeSpan time)
        {
            await node.Host.Node.Part<Ledger>().WriteAsync(session =>
                session.Execute("UPDATE sessions SET expires_at = expires_at - @ms", new { ms = (long)time.TotalMilliseconds }));
            return await node.Http.StatusAsync();
        }
    }

    [SkippableFact]
    public async Task A_session_holds_on_every_node_and_shows_no_patient_while_the_ledger_is_away()
    {
        var shared = await ledgers.UseAsync("PostgreSQL");
        await using var first = await TestNode.StartForwardingAsync(shared + WithUsers);
        await using var second = await TestNode.StartForwardingAsync(shared + (settings =>
        {
            settings["Dashboard"] = first.Settings["Dashboard"]!.DeepClone();
            settings["DataDirectory"] = first.Folder["data"];
            settings["Node"] = new JsonObject { ["Name"] = "second" };
        }));
        var (cookies, copies) = (new CookieContainer(), new CookieContainer());
        using var toFirst = first.Browser(cookies);
        using var toSecond = second.Browser(cookies);
        using var copy = first.Browser(copies);
        await toFirst.SignInAsync();
        copies.Add(cookies.GetAllCookies());

        await toSecond.SubmitAsync(Pause, await toFirst.TokenAsync("/"));
        Assert.Contains("Paused", await copy.GetStringAsync("/api/status"));
        await toSecond.SignOutAsync();
        Assert.Equal(HttpStatusCode.Unauthorized, await copy.StatusAsync());

        var server = await ledgers.ServerAsync();
        await server.CrashAsync();
        try
        {
            Assert.Equal(HttpStatusCode.Found, await toFirst.SignInAsync());
            Assert.Contains("The ledger is unavailable.", await toFirst.GetStringAsync("/"));
            Assert.Equal(HttpStatusCode.ServiceUnavailable, await copy.StatusAsync("/api/series"));
        }
        finally
        {
            await server.ResumeAsync();
        }
    }

    [Fact]
    public async Task Wrong_passwords_from_its_own_address_do_not_lock_a_known_browser_out()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.UsersByRole);
        await node.Http.SignInAsync("Admin");
        await node.Http.SignOutAsync();
        using var guesser = node.Browser();
        await guesser.SignInAsync("Viewer");
        await guesser.SignOutAsync();

        Assert.Equal(5, await GuessesAsync(guesser));
        Assert.Equal(HttpStatusCode.TooManyRequests, await guesser.SignInAsync("Admin"));
        Assert.Equal(HttpStatusCode.Found, await node.Http.SignInAsync("Admin"));
        await node.Http.SignOutAsync();
        Assert.Equal(5, await GuessesAsync(node.Http));
    }

    [Fact]
    public async Task The_password_that_the_node_made_is_never_locked_out_but_a_chosen_one_is()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Login"] = "Password");
        var file = node.Folder["data/admin-password.txt"];
        Assert.Equal(5, await GuessesAsync(node.Http));

        Assert.Equal(HttpStatusCode.OK, await node.Http.As("admin", File.ReadAllText(file).Trim()).StatusAsync());
        File.WriteAllText(file, TestNode.Password);
        await GuessesAsync(node.Http);
        Assert.Equal(HttpStatusCode.TooManyRequests, await node.Http.As("admin").StatusAsync());
    }

    private static void WithUsers(JsonObject settings) => settings["Dashboard"]!["Users"] = TestNode.Users;

    private static async Task<int> GuessesAsync(HttpClient browser)
    {
        var guesses = 0;
        while (guesses < 100 && await browser.SignInAsync("admin", "a guess") == HttpStatusCode.Unauthorized)
        {
            guesses++;
        }

        return guesses;
    }
}

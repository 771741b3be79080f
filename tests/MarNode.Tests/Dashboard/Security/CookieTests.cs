using System.Diagnostics;
using System.Net;
using System.Text.RegularExpressions;

namespace MarNode.Tests.Dashboard.Security;

public sealed partial class CookieTests
{
    private const string Pause = "/destinations/pacs/pause";

    [Fact]
    public async Task A_form_counts_only_from_the_browser_and_the_user_that_it_was_made_for()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        using var other = Browser(new CookieContainer(), node.Http.BaseAddress);
        var beforeSigningIn = await SignInAsync(node.Http);
        await SignInAsync(other);

        foreach (var token in new[] { beforeSigningIn, await TokenAsync(other, "/"), "0", "zz", "FFFE00" })
        {
            Assert.Equal(HttpStatusCode.Forbidden, await SubmitAsync(node.Http, Pause, token));
        }

        Assert.Equal(HttpStatusCode.Found, await SubmitAsync(node.Http, Pause, await TokenAsync(node.Http, "/")));
    }

    [Fact]
    public async Task A_browser_stays_signed_in_to_two_nodes_on_one_machine()
    {
        await using var first = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        await using var second = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        var cookies = new CookieContainer();
        using var toFirst = Browser(cookies, first.Http.BaseAddress);
        using var toSecond = Browser(cookies, second.Http.BaseAddress);
        await SignInAsync(toFirst);
        var token = await TokenAsync(toFirst, "/");

        await SignInAsync(toSecond);

        await SubmitAsync(toFirst, Pause, token);
        Assert.Contains("marnode_destination_paused{destination=\"pacs\"} 1", await toFirst.GetStringAsync("/metrics"));
    }

    [Fact]
    public async Task Signing_in_leaves_no_key_in_the_home_folder_or_the_data_directory()
    {
        using var folder = new TempFolder();
        var url = new Uri($"http://127.0.0.1:{Loopback.FreePort()}");
        await using var settings = new ServedNode(folder.Path, Loopback.FreePort(), section =>
        {
            section["Dashboard"]!["Url"] = url.OriginalString;
            section["Dashboard"]!["Users"] = TestNode.Users;
        });
        var home = Directory.CreateDirectory(folder["home"]).FullName;
        var start = new ProcessStartInfo(ProcessResult.MarNodePath, ["serve", "--config", settings.ConfigFile])
        {
            RedirectStandardOutput = true,
            Environment = { ["HOME"] = home, ["LOCALAPPDATA"] = home },
        };
        using var node = Process.Start(start)!;
        try
        {
            while (await node.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1)) is { } line && !line.Contains("The dashboard is at"))
            {
            }

            using var http = Browser(new CookieContainer(), url);
            await SignInAsync(http);

            Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/api/status")).StatusCode);
            Assert.Empty(Directory.GetFiles(folder.Path, "*.xml", new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = 0 }));
        }
        finally
        {
            node.Kill(entireProcessTree: true);
            await node.WaitForExitAsync();
        }
    }

    private static HttpClient Browser(CookieContainer cookies, Uri? site) =>
        new(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false, CookieContainer = cookies }) { BaseAddress = site };

    /// <summary>Returns the token of the login form.</summary>
    private static async Task<string> SignInAsync(HttpClient http)
    {
        var token = await TokenAsync(http, "/login");
        Assert.Equal(HttpStatusCode.Found, await SubmitAsync(http, "/login", token));
        return token;
    }

    private static async Task<string> TokenAsync(HttpClient http, string page) => Token().Match(await http.GetStringAsync(page)).Groups[1].Value;

    private static async Task<HttpStatusCode> SubmitAsync(HttpClient http, string path, string token)
    {
        using var form = new FormUrlEncodedContent([new("token", token), new("name", "admin"), new("password", TestNode.Password)]);
        using var response = await http.PostAsync(path, form);
        return response.StatusCode;
    }

    [GeneratedRegex("name=\"token\" value=\"(\\w+)\"")]
    private static partial Regex Token();
}

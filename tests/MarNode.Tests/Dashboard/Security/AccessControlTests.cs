using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.RegularExpressions;

namespace MarNode.Tests.Dashboard.Security;

public sealed partial class AccessControlTests
{
    [Fact]
    public async Task Without_a_login_only_the_probes_and_the_assets_answer()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        await node.SendAsync(Scans.Plain("private"));

        (HttpStatusCode Status, string[] Paths)[] expected =
        [
            (HttpStatusCode.OK, ["/health", "/metrics", "/assets/base.css", "/login"]),
            (HttpStatusCode.Found, ["/", "/series", "/series/1", "/activity", "/configuration"]),
            (HttpStatusCode.Unauthorized, ["/api/status", "/API/series", "/api/series/1", "/api/images/1", "/api/activity", "/api/configuration"]),
        ];
        foreach (var (status, path) in expected.SelectMany(group => group.Paths.Select(path => (group.Status, path))))
        {
            Assert.Equal((path, status), (path, (await node.Http.GetAsync(path)).StatusCode));
        }

        Assert.Equal(HttpStatusCode.Unauthorized, (await node.PostAsync("/api/destinations/pacs/pause")).Status);
        Assert.Equal("/login", (await SubmitAsync(node, "/destinations/pacs/pause", await TokenAsync(node, "/login"))).Headers.Location?.ToString());
        Assert.Contains("marnode_destination_paused{destination=\"pacs\"} 0", await node.Http.GetStringAsync("/metrics"));
    }

    [Fact]
    public async Task A_program_signs_in_with_each_request_and_its_actions_bear_its_name()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);

        SignIn(TestNode.Password);
        await node.PostAsync("/api/destinations/pacs/pause");
        Assert.Equal(["admin"], (await node.GetAsync("/api/activity"))["events"].Each("actor"));
        Assert.Equal("(hidden)", (await node.GetAsync("/api/configuration")).Text("settings/Dashboard/Users/admin/PasswordHash"));

        SignIn("wrong password");
        foreach (var status in Enumerable.Repeat(HttpStatusCode.Unauthorized, 5).Append(HttpStatusCode.TooManyRequests))
        {
            Assert.Equal(status, (await node.Http.GetAsync("/api/status")).StatusCode);
        }

        void SignIn(string password) => node.Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"admin:{password}")));
    }

    [Theory]
    [InlineData("/series?q=hip", "/series?q=hip")]
    [InlineData("//example.org", "/")]
    [InlineData("/\\example.org", "/")]
    [InlineData("https://example.org/", "/")]
    public async Task Signing_in_leads_to_this_site_only_and_signing_out_is_final(string next, string reached)
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);

        var signedIn = await SubmitAsync(node, "/login", await TokenAsync(node, "/login"), ("name", "admin"), ("password", TestNode.Password), ("next", next));
        var cookie = Assert.Single(signedIn.Headers.GetValues("Set-Cookie"));
        Assert.Equal(reached, signedIn.Headers.Location?.ToString());
        Assert.Contains("httponly", cookie);

        await SubmitAsync(node, "/logout", await TokenAsync(node, "/"));
        node.Http.DefaultRequestHeaders.Add("Cookie", cookie.Split(';')[0]);
        Assert.Equal(HttpStatusCode.Unauthorized, (await node.Http.GetAsync("/api/status")).StatusCode);
    }

    [Fact]
    public async Task Nothing_that_another_site_can_send_is_acted_on()
    {
        await using var node = await TestNode.StartForwardingAsync();
        const string pause = "/destinations/pacs/pause";
        var token = await TokenAsync(node, "/");

        Assert.Equal(HttpStatusCode.Forbidden, (await SubmitAsync(node, pause, "")).StatusCode);
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await SubmitAsync(node, $"/api{pause}", token)).StatusCode);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await node.Http.GetAsync($"/api{pause}")).StatusCode);
        foreach (var (header, value) in new[] { ("Origin", "http://example.org"), ("Origin", "null"), ("Origin", "http://127.0.0.1:1"), ("Sec-Fetch-Site", "same-site") })
        {
            node.Http.DefaultRequestHeaders.Add(header, value);
            Assert.Equal(HttpStatusCode.Forbidden, (await SubmitAsync(node, pause, token)).StatusCode);
            Assert.Equal(HttpStatusCode.Forbidden, (await node.PostAsync($"/api{pause}")).Status);
            node.Http.DefaultRequestHeaders.Clear();
        }

        Assert.Empty((await node.GetAsync("/api/activity"))["events"]!.AsArray());
        node.Http.DefaultRequestHeaders.Add("Origin", node.Host.DashboardUrl);
        Assert.Equal(HttpStatusCode.Found, (await SubmitAsync(node, pause, token)).StatusCode);
    }

    private static async Task<string> TokenAsync(TestNode node, string page) => Token().Match(await node.Http.GetStringAsync(page)).Groups[1].Value;

    private static Task<HttpResponseMessage> SubmitAsync(TestNode node, string path, string token, params (string Name, string Value)[] fields) =>
        node.Http.PostAsync(path, new FormUrlEncodedContent(fields.Append((Name: "token", Value: token)).Select(field => KeyValuePair.Create(field.Name, field.Value))));

    [GeneratedRegex("name=\"token\" value=\"(\\w+)\"")]
    private static partial Regex Token();
}

using System.Net;

namespace MarNode.Tests.Dashboard.Security;

public sealed class AccessControlTests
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
        Assert.Equal("/login", (await node.Http.SubmitAsync("/destinations/pacs/pause", await node.Http.TokenAsync("/login"))).Headers.Location?.ToString());
        Assert.Contains("marnode_destination_paused{destination=\"pacs\"} 0", await node.Http.GetStringAsync("/metrics"));
    }

    [Fact]
    public async Task A_picture_that_a_browser_asks_for_does_not_fetch_a_second_login_form()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        node.Http.DefaultRequestHeaders.Add("Sec-Fetch-Dest", "image");

        using var answer = await node.Http.GetAsync("/favicon.ico");

        Assert.Equal((HttpStatusCode.Unauthorized, false), (answer.StatusCode, answer.Headers.Contains("Set-Cookie")));
    }

    [Fact]
    public async Task A_program_signs_in_with_each_request_and_its_actions_bear_its_name()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);

        node.Http.As("admin");
        await node.PostAsync("/api/destinations/pacs/pause");
        Assert.Equal(["admin"], (await node.GetAsync("/api/activity"))["events"].Each("actor"));
        Assert.Equal("(hidden)", (await node.GetAsync("/api/configuration")).Text("settings/Dashboard/Users/admin/PasswordHash"));

        node.Http.As("admin", "wrong password");
        foreach (var status in Enumerable.Repeat(HttpStatusCode.Unauthorized, 5).Append(HttpStatusCode.TooManyRequests))
        {
            Assert.Equal(status, (await node.Http.GetAsync("/api/status")).StatusCode);
        }
    }

    [Theory]
    [InlineData("/series?q=hip", "/series?q=hip")]
    [InlineData("//example.org", "/")]
    [InlineData("/\\example.org", "/")]
    [InlineData("https://example.org/", "/")]
    public async Task Signing_in_leads_to_this_site_only_and_signing_out_is_final(string next, string reached)
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);

        var signedIn = await node.Http.SubmitAsync("/login", await node.Http.TokenAsync("/login"), ("name", "admin"), ("password", TestNode.Password), ("next", next));
        var cookie = Assert.Single(signedIn.Headers.GetValues("Set-Cookie"), set => set.StartsWith("marnode-session", StringComparison.Ordinal));
        Assert.Equal(reached, signedIn.Headers.Location?.ToString());
        Assert.Contains("httponly", cookie);

        await node.Http.SubmitAsync("/logout", await node.Http.TokenAsync("/"));
        node.Http.DefaultRequestHeaders.Add("Cookie", cookie.Split(';')[0]);
        Assert.Equal(HttpStatusCode.Unauthorized, (await node.Http.GetAsync("/api/status")).StatusCode);
    }

    [Fact]
    public async Task Nothing_that_another_site_can_send_is_acted_on()
    {
        await using var node = await TestNode.StartForwardingAsync();
        const string pause = "/destinations/pacs/pause";
        var token = await node.Http.TokenAsync("/");

        Assert.Equal(HttpStatusCode.Forbidden, (await node.Http.SubmitAsync(pause, "")).StatusCode);
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await node.Http.SubmitAsync($"/api{pause}", token)).StatusCode);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await node.Http.GetAsync($"/api{pause}")).StatusCode);
        foreach (var (header, value) in new[] { ("Origin", "http://example.org"), ("Origin", "null"), ("Origin", "http://127.0.0.1:1"), ("Sec-Fetch-Site", "same-site") })
        {
            node.Http.DefaultRequestHeaders.Add(header, value);
            Assert.Equal(HttpStatusCode.Forbidden, (await node.Http.SubmitAsync(pause, token)).StatusCode);
            Assert.Equal(HttpStatusCode.Forbidden, (await node.PostAsync($"/api{pause}")).Status);
            node.Http.DefaultRequestHeaders.Clear();
        }

        Assert.Empty((await node.GetAsync("/api/activity"))["events"]!.AsArray());
        node.Http.DefaultRequestHeaders.Add("Origin", node.Host.DashboardUrl);
        Assert.Equal(HttpStatusCode.Found, (await node.Http.SubmitAsync(pause, token)).StatusCode);
    }
}

using System.Net;

namespace MarNode.Tests.Dashboard.Security;

public sealed class CookieTests
{
    private const string Pause = "/destinations/pacs/pause";

    [Fact]
    public async Task A_form_counts_only_from_the_browser_and_the_user_that_it_was_made_for()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        using var other = node.Browser();
        var beforeSigningIn = await node.Http.TokenAsync("/login");
        await node.Http.SignInAsync();
        await other.SignInAsync();

        foreach (var token in new[] { beforeSigningIn, await other.TokenAsync("/"), "0", "zz", "FFFE00" })
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await node.Http.SubmitAsync(Pause, token)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.Found, (await node.Http.SubmitAsync(Pause, await node.Http.TokenAsync("/"))).StatusCode);
    }

    [Fact]
    public async Task A_browser_stays_signed_in_to_two_nodes_on_one_machine()
    {
        await using var first = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        await using var second = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.Users);
        var cookies = new CookieContainer();
        using var toFirst = first.Browser(cookies);
        using var toSecond = second.Browser(cookies);
        await toFirst.SignInAsync();
        var token = await toFirst.TokenAsync("/");

        await toSecond.SignInAsync();

        await toFirst.SubmitAsync(Pause, token);
        Assert.Contains("marnode_destination_paused{destination=\"pacs\"} 1", await toFirst.GetStringAsync("/metrics"));
    }
}

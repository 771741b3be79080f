using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MarNode.Dashboard;
using MarNode.Dashboard.Security;
using MarNode.Routing.Settings;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace MarNode.Tests.Dashboard.Security;

public sealed partial class RoleTests
{
    [Fact]
    public async Task Every_page_and_route_names_its_role_and_refuses_the_lesser_ones()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.UsersByRole);
        var routes = node.Host.Services.GetRequiredService<DashboardServer>().Endpoints.OfType<RouteEndpoint>()
            .ToLookup(route => route.Metadata.GetMetadata<IAllowAnonymous>() is null);
        Assert.Equal(
            ["/health", "/login", "/metrics"],
            routes[false].Select(PathOf).Where(path => !path.StartsWith("/assets/", StringComparison.Ordinal)).Distinct().Order());
        Assert.Empty(routes[true].Where(route => route.Metadata.GetMetadata<Access>() is null).Select(route => route.DisplayName));

        foreach (var role in Enum.GetValues<UserRole>())
        {
            using var browser = node.Browser();
            using var program = node.Browser().As($"{role}");
            await browser.SignInAsync($"{role}");
            var token = await browser.TokenAsync("/");
            await node.SendAsync(Scans.Plain("private"));
            foreach (var route in routes[true].Where(route => PathOf(route) != "/logout"))
            {
                var (path, isAction) = (PathOf(route), route.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods.Contains("POST"));
                var isApi = path.StartsWith("/api/", StringComparison.Ordinal);
                using var answer = await (!isAction ? (isApi ? program : browser).GetAsync(path)
                    : isApi ? program.PostAsync(path, new StringContent("{}", Encoding.UTF8, "application/json"))
                    : browser.SubmitAsync(path, token));
                var needed = (isAction ? ForReviewers() : ForViewers()).IsMatch(path) ? isAction ? UserRole.Reviewer : UserRole.Viewer : UserRole.Admin;

                Assert.Equal((role, path, role < needed), (role, path, answer.StatusCode == HttpStatusCode.Forbidden));
                Assert.NotEqual((path, HttpStatusCode.InternalServerError), (path, answer.StatusCode));
            }
        }
    }

    [Fact]
    public async Task Pages_offer_only_what_the_role_may_do_and_an_edited_role_holds_at_once()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Users"] = TestNode.UsersByRole);
        await node.SendAsync(Scans.Plain("private"));
        await node.Http.SignInAsync("Reviewer");
        Assert.Equal(["/logout", "/priors", "/series/1/correct"], await FormsAsync());

        node.Settings["Dashboard"]!["Users"]!["Reviewer"]!["Role"] = "Viewer";
        node.Save();
        await Loopback.UntilAsync(async () => (await node.Http.GetStringAsync("/")).Contains("· Viewer"), "the edit");

        Assert.Equal(["/logout"], await FormsAsync());

        async Task<IEnumerable<string>> FormsAsync() =>
            PostedForm().Matches(await node.Http.GetStringAsync("/") + await node.Http.GetStringAsync("/priors") + await node.Http.GetStringAsync("/series/1"))
                .Select(form => form.Groups[1].Value).Distinct().Order();
    }

    private static string PathOf(RouteEndpoint route) =>
        "/" + Parameter().Replace(route.RoutePattern.RawText!.Replace("{name}", "pacs").Replace("{action}", "unknown"), "1").TrimStart('/');

    [GeneratedRegex("/(release|reject|correct|find|pull|priors|unknown|pulls/1/.*)$")]
    private static partial Regex ForReviewers();

    [GeneratedRegex("^(?!.*/(configuration|dismiss|audit|erase|withdraw))")]
    private static partial Regex ForViewers();

    [GeneratedRegex("{[^}]*}")]
    private static partial Regex Parameter();

    [GeneratedRegex("<form method=\"post\" action=\"([^\"]*)\"")]
    private static partial Regex PostedForm();
}

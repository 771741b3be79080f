using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using MarNode.Dashboard.Security;
using Microsoft.Extensions.Logging.Abstractions;

namespace MarNode.Tests.Dashboard.Security;

public sealed class AdminPasswordTests
{
    private const string PasswordFile = "data/admin-password.txt";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    [Fact]
    public async Task By_default_the_first_start_makes_a_private_password_that_lasts_and_that_the_log_points_to()
    {
        using var folder = new TempFolder();
        await using var node = await new ServedNode(folder.Path, Loopback.FreePort()).StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(node.DashboardUrl) };
        var password = File.ReadAllText(folder[PasswordFile]).Trim();

        Assert.Equal(HttpStatusCode.Unauthorized, (await http.GetAsync("/api/series")).StatusCode);
        Assert.Contains("admin-password.txt", await http.GetStringAsync("/series"));
        Assert.Contains("marnode_health", await http.GetStringAsync("/metrics"));
        Assert.Equal(HttpStatusCode.OK, (await http.GetAsync("/health")).StatusCode);
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(folder[PasswordFile]) == OwnerOnly);
        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains($"password in {folder[PasswordFile]}")), "the log");

        await node.StopAsync();
        await node.StartAsync();
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(http, "admin", password));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(http, "root", password));
        Assert.DoesNotContain(password, node.Log + (await node.RequestAsync("/api/configuration")).Body);
    }

    [Fact]
    public async Task An_edited_or_deleted_file_ends_the_old_password_and_its_sessions()
    {
        await using var node = await StartAsync();
        var first = File.ReadAllText(node.Folder[PasswordFile]).Trim();
        await SignInAsync(node.Http, first);

        File.Delete(node.Folder[PasswordFile]);
        File.WriteAllText(node.Folder[PasswordFile], "chosen by händ\r\n", Encoding.Unicode);
        using var program = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = node.Http.BaseAddress };
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(program, "admin", first));
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(program, "admin", "chosen by händ"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await node.Http.GetAsync("/api/status")).StatusCode);
        Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(node.Folder[PasswordFile]) == OwnerOnly);

        File.Delete(node.Folder[PasswordFile]);
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(program, "admin", "chosen by händ"));
        var third = File.ReadAllText(node.Folder[PasswordFile]).Trim();
        Assert.NotEqual(first, third);
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(program, "admin", third));
    }

    [Theory]
    [InlineData("")]
    [InlineData("short")]
    [InlineData("one line\nand another")]
    public async Task A_file_without_a_usable_password_lets_nobody_in_and_the_log_says_why(string content)
    {
        await using var node = await StartAsync();

        File.WriteAllText(node.Folder[PasswordFile], content);

        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(node.Http, "admin", content));
        Assert.Contains("must hold one line of 8 to 256 characters", node.Log);
    }

    [Fact]
    public async Task Configured_users_replace_the_file_at_once_and_a_removed_one_is_signed_out()
    {
        await using var node = await StartAsync();
        var generated = File.ReadAllText(node.Folder[PasswordFile]).Trim();
        await SignInAsync(node.Http, generated);

        await EditUsersAsync(TestNode.Users);
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusAsync(node.Http, "admin", generated));
        await SignInAsync(node.Http, TestNode.Password);

        await EditUsersAsync(new JsonObject { ["anna"] = TestNode.Users["admin"]!.DeepClone() });
        Assert.Equal(HttpStatusCode.OK, await StatusAsync(node.Http, "anna", TestNode.Password));

        Task EditUsersAsync(JsonObject users)
        {
            node.Settings["Dashboard"]!["Users"] = users;
            node.Save();
            return Loopback.UntilAsync(
                async () => (await node.Http.GetAsync("/api/status")).StatusCode == HttpStatusCode.Unauthorized, "the session to end");
        }
    }

    [Fact]
    public async Task An_edit_closes_an_open_dashboard_at_once_but_opens_it_only_with_a_restart()
    {
        await using var node = await TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Login"] = "None");
        async Task<bool> IsClosedAsync() => (await node.Http.GetAsync("/api/status")).StatusCode == HttpStatusCode.Unauthorized;
        Assert.False(await IsClosedAsync());

        node.Settings["Dashboard"]!.AsObject().Remove("Login");
        node.Save();
        await Loopback.UntilAsync(IsClosedAsync, "the dashboard to close");

        node.Settings["Dashboard"]!["Login"] = "None";
        node.Save();
        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains("after a restart")), "the edit to be read");
        Assert.True(await IsClosedAsync());
    }

    [Fact]
    public async Task Only_the_key_of_a_link_that_was_made_signs_in()
    {
        await using var node = await StartAsync();
        await node.Http.GetAsync("/login?key=");
        var link = node.Host.CreateSignInLink();

        await node.Http.GetAsync(link[..^1]);
        Assert.Equal(HttpStatusCode.Found, (await node.Http.GetAsync("/")).StatusCode);
        await node.Http.GetAsync(link);
        Assert.Contains("Sign out", await node.Http.GetStringAsync("/"));
    }

    [Fact]
    public void Nodes_that_start_at_once_on_one_directory_agree_and_keep_the_password_while_it_is_away()
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["data"]);
        AdminPassword[] nodes = [.. Enumerable.Range(0, 8).Select(_ => new AdminPassword(folder[PasswordFile], NullLogger<AdminPassword>.Instance))];

        Parallel.ForEach(nodes, node => node.Refresh());
        Array.ForEach(nodes, node => node.Refresh());
        var password = File.ReadAllText(Assert.Single(Directory.GetFiles(folder["data"]))).Trim();
        Directory.Delete(folder["data"], recursive: true);
        Array.ForEach(nodes, node => node.Refresh());

        Assert.Equal(24, password.Length);
        Assert.All(nodes, node => Assert.Equal(password, node.Current));
    }

    private static Task<TestNode> StartAsync() => TestNode.StartForwardingAsync(settings => settings["Dashboard"]!["Login"] = "Password");

    private static async Task<HttpStatusCode> StatusAsync(HttpClient http, string name, string password)
    {
        var status = await http.As(name, password).StatusAsync();
        http.DefaultRequestHeaders.Authorization = null;
        return status;
    }

    private static async Task SignInAsync(HttpClient http, string password)
    {
        await http.SignInAsync("admin", password);
        Assert.Equal(HttpStatusCode.OK, await http.StatusAsync());
    }
}

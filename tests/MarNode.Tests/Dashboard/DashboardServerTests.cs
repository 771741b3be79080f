namespace MarNode.Tests.Dashboard;

public sealed class DashboardServerTests
{
    [Fact]
    public async Task A_busy_port_ends_serve_with_one_line()
    {
        using var occupant = new ScriptedPacs();
        using var folder = new TempFolder();
        await using var node = new ServedNode(folder.Path, occupant.Port, settings => settings["Dashboard"]!["Url"] = $"http://127.0.0.1:{occupant.Port}");

        var result = await ProcessResult.MarNodeAsync("serve", "--config", node.ConfigFile);

        var line = $"marnode: The dashboard cannot listen on http://127.0.0.1:{occupant.Port}: the port is already in use. Free it, or choose another in Dashboard:Url.";
        Assert.Equal((1, "", line), (result.ExitCode, result.Output, result.Error.TrimEnd()));
    }

    [Fact]
    public async Task Switched_off_it_takes_no_port_and_the_node_still_forwards()
    {
        using var occupant = new ScriptedPacs();
        await using var node = await TestNode.StartForwardingAsync(settings =>
            (settings["Dashboard"]!["Enabled"], settings["Dashboard"]!["Url"]) = (false, $"http://127.0.0.1:{occupant.Port}"));

        await node.SendAsync(Scans.Plain("one"));

        await Loopback.UntilAsync(() => Task.FromResult(node.Pacs.Received.Count == 1), "the delivery");
        Assert.Null(node.Host.DashboardUrl);
    }
}

using MarNode.EndToEnd.Tests.Network;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>A PACS that fails, warns or dies.</summary>
public sealed class PacsFaultTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData(0x0110)]
    [InlineData(0xC000)]
    public async Task A_PACS_that_refuses_everything_for_a_while_gets_everything_afterwards(int status)
    {
        using var pacs = new ScriptedPacs { Answer = _ => status };
        await using var node = await new ServedNode(_folder.Path, pacs.Port, settings => settings["Delivery"]!["MaxRetrySeconds"] = 0.1).StartAsync();

        await node.SendAsync(Objects.Capture("1.1"), Objects.Capture("1.2"));
        await Loopback.UntilAsync(() => Task.FromResult(pacs.Received.Count >= 10 || node.Log.Contains("parked", StringComparison.Ordinal)), "five tries each");
        pacs.Answer = _ => 0;
        await node.UntilIdleAsync();

        Assert.Equal(["1.1", "1.2"], pacs.Received.Where(received => received.Status == 0).Select(received => received.SopInstanceUid).Order());
        Assert.DoesNotContain("parked", node.Log);
    }

    [Fact]
    public async Task A_warning_shows_in_the_timeline_the_log_and_the_metrics()
    {
        using var pacs = new ScriptedPacs { Answer = request => request.SopInstanceUid == "1.3" ? 0xB007 : 0xB006 };
        await using var node = await new ServedNode(_folder.Path, pacs.Port).StartAsync();

        await node.SendAsync(Objects.Capture("1.1"), Objects.Capture("1.2"), Objects.Capture("1.3"));
        await node.UntilIdleAsync();

        var warnings = (await node.GetAsync("/api/series/1"))["timeline"]!.AsArray().Where(entry => (string?)entry!["kind"] == "Warning");
        Assert.Collection(
            warnings,
            entry => Assert.Contains("B006 (elements discarded)", (string?)entry!["detail"]),
            entry => Assert.Contains("B007", (string?)entry!["detail"]));
        await node.UntilShowsAsync("/metrics", """marnode_delivery_warnings_total{destination="pacs",status="B006"} 2""");
        await Loopback.UntilAsync(() => Task.FromResult(node.Log.Contains("with the warning B007", StringComparison.Ordinal)), "the warning in the log");
        Assert.Equal(3, pacs.Received.Count);
    }

    [SkippableFact]
    public async Task The_death_of_an_idle_PACS_is_noticed_and_so_is_its_return()
    {
        var port = Loopback.FreePort();
        await using var node = new ServedNode(_folder["node"], port, settings => settings["Destinations"]!["pacs"]!["EchoSeconds"] = 0.2);
        await using (await StoreScp.StartAsync(_folder["pacs"], port))
        {
            await node.StartAsync();
            await node.UntilShowsAsync("/api/status", "\"state\":\"Working\"");
        }

        await node.UntilShowsAsync("/health", "pacs is failing");

        await using var pacs = await StoreScp.StartAsync(_folder["pacs"], port);
        await node.UntilShowsAsync("/health", "Healthy");
    }

    public void Dispose() => _folder.Dispose();
}

using MarNode.EndToEnd.Tests.Network;

namespace MarNode.EndToEnd.Tests.Serving;

/// <summary>Success and a healthy answer are given only while an object could really be kept.</summary>
public sealed class StorageFaultTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ScriptedPacs _pacs = new();

    [SkippableTheory]
    [InlineData("on")]
    [InlineData("local")]
    public async Task Without_its_synchronous_standby_the_node_acknowledges_nothing(string synchronousCommit)
    {
        await using var pair = await PostgreSqlPair.StartAsync();
        await pair.First.ConfigureAsync("synchronous_commit", synchronousCommit);
        await pair.First.ConfigureAsync("client_min_messages", "error");
        await using var node = await StartAsync(pair.Connection);
        await node.SendAsync(Objects.Capture("1.1"));
        await pair.Second.CrashAsync();

        // This does at once what the command's time-out does after 15 s.
        var sending = node.TrySendAsync(Objects.Capture("1.2"));
        const string cancel = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
        await Loopback.UntilAsync(async () => await pair.First.QueryAsync(cancel) is not null && sending.IsCompleted, "an answer");

        Assert.Equal([0xA700], await sending);
        Assert.Equal(503, (await node.RequestAsync("/health")).Status);
        await pair.Second.ResumeAsync();
        await node.SendAsync(Objects.Capture("1.2"));
        await pair.First.CrashAsync();
        await pair.Second.PromoteAsync();
        Assert.Equal("2", await pair.Second.QueryAsync("SELECT count(DISTINCT sop_uid) FROM instances"));
    }

    [SkippableFact]
    public async Task After_a_switch_over_the_node_finds_the_primary_both_running_and_at_its_start()
    {
        await using var pair = await PostgreSqlPair.StartAsync();
        await using var node = await StartAsync(pair.Connection);
        await node.SendAsync(Objects.Capture("1.1"));

        await pair.First.SwitchOverToAsync(pair.Second);

        await Loopback.UntilAsync(async () => await node.TrySendAsync(Objects.Capture("1.2")) is [0], "the node to store again");
        await node.StopAsync("TERM");
        await node.StartAsync();
        await node.SendAsync(Objects.Capture("1.3"));
        await node.UntilIdleAsync();
        Assert.Equal(["1.1", "1.2", "1.3"], _pacs.Received.Select(received => received.SopInstanceUid).Distinct().Order());
    }

    [SkippableFact]
    public async Task A_read_only_database_makes_the_node_unhealthy_until_it_takes_writes_again()
    {
        await using var server = await PostgreSql.StartAsync();
        await using var node = await StartAsync(await server.CreateDatabaseAsync());
        await server.QueryAsync("ALTER DATABASE ledger1 SET default_transaction_read_only = on", "postgres");
        await server.QueryAsync("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'marnode'", "postgres");
        await node.UntilShowsAsync("/api/status", "\"ledgerAvailable\":true");

        Assert.Equal([0xA700], await node.TrySendAsync(Objects.Capture("1.1")));
        Assert.Equal(503, (await node.RequestAsync("/health")).Status);

        await server.QueryAsync("ALTER DATABASE ledger1 RESET default_transaction_read_only", "postgres");
        await Loopback.UntilAsync(async () => await node.TrySendAsync(Objects.Capture("1.1")) is [0], "the node to store again");
        await node.UntilShowsAsync("/health", "Healthy");
    }

    [Fact]
    public async Task A_spool_that_takes_no_file_makes_the_node_unhealthy()
    {
        await using var node = await StartAsync(postgreSql: null);
        Directory.Move(_folder["data/work"], _folder["data/moved"]);
        await File.WriteAllTextAsync(_folder["data/work"], "");

        Assert.Equal([0xA700], await node.TrySendAsync(Objects.Capture("1.1")));
        Assert.Equal(503, (await node.RequestAsync("/health")).Status);
    }

    public void Dispose()
    {
        _pacs.Dispose();
        _folder.Dispose();
    }

    private Task<ServedNode> StartAsync(string? postgreSql) =>
        new ServedNode(_folder.Path, _pacs.Port, settings => settings["PostgreSql"] = postgreSql).StartAsync();
}

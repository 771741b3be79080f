using MarNode.Dicom;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Nodes;

public sealed class ClusterTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableFact]
    public async Task Nodes_that_start_together_migrate_once_and_share_a_series()
    {
        await using var site = await Site.CreateAsync(databases, LedgerKind.PostgreSql);
        var nodes = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Task.Run(() => site.StartAsync())));

        await Task.WhenAll(Scans.Ct("hip", 9).Chunk(3).Zip(nodes, (slices, node) => site.SendAsync(slices, to: node)));
        await site.SettleAsync();

        Assert.Equal([(Schema.Version, 3, 1)], await site.QueryAsync<(int, int, int)>("SELECT (SELECT count(*) FROM migrations), (SELECT count(*) FROM nodes), (SELECT count(*) FROM jobs)"));
        Assert.Equal((18, 9), (site.Stored.Count, site.Derived.Count));
    }

    [SkippableFact]
    public async Task A_migration_may_take_longer_than_any_other_command()
    {
        await using var site = await Site.CreateAsync(databases, LedgerKind.PostgreSql);
        await (await databases.ServerAsync()).QueryAsync(
            """
            CREATE FUNCTION dawdle() RETURNS event_trigger LANGUAGE plpgsql AS
                'BEGIN IF current_query() LIKE ''%DROP CONSTRAINT%'' THEN PERFORM pg_sleep(3); END IF; END';
            CREATE EVENT TRIGGER large_ledger ON ddl_command_start WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION dawdle();
            """);
        site.Settings = site.Settings with { PostgreSql = $"{site.Settings.PostgreSql};Command Timeout=2" };

        await site.StartAsync();

        Assert.Equal(Schema.Version, await site.CountAsync("migrations"));
    }

    [SkippableFact]
    public async Task A_transaction_that_a_busy_machine_let_idle_too_long_is_worth_another_try()
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.PostgreSql);

        var failure = await Assert.ThrowsAsync<LedgerException>(() => site.Ledger.WriteAsync(session =>
        {
            var backend = session.First<int>("SELECT pg_backend_pid() FROM set_config('idle_in_transaction_session_timeout', '1ms', true)");
            SpinWait.SpinUntil(() => site.Ledger.Read(other => other.First<int>($"SELECT count(*) FROM pg_stat_activity WHERE pid = {backend}")) == 0);
            session.Now();
        }));

        Assert.True(site.Ledger.MayPass(failure), failure.Message);
    }

    [SkippableFact]
    public async Task Each_node_keeps_to_its_roles()
    {
        await using var site = await Site.CreateAsync(databases, LedgerKind.PostgreSql);
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 2));
        await site.PassQuietTimeAsync();

        site.Settings = site.Settings with { Node = site.Settings.Node with { Name = "corrector", Roles = [NodeRole.Correct] } };
        Assert.Null((await site.StartAsync()).Port);
        await site.UntilCountAsync("jobs WHERE state = 'Corrected' AND node = 'corrector'", 1);
        Assert.Empty(site.Stored);

        site.SetRoles(NodeRole.Deliver);
        await site.StartAsync();
        await site.DeliveredAsync();
        Assert.Equal(4, site.Stored.Count);
    }

    [SkippableFact]
    public async Task One_nodes_work_wakes_the_others()
    {
        await using var site = await Site.CreateAsync(databases, LedgerKind.PostgreSql);
        site.SetRoles(NodeRole.Receive);
        var (first, second) = (await site.StartAsync(), await site.StartAsync());
        await site.UntilCountAsync("pg_stat_activity WHERE datname = current_database() AND query = 'LISTEN marnode' AND state = 'idle'", 2);
        var woken = second.Part<Ledger>().WorkArrived.Next;

        await site.SendAsync([Scans.Report("a")], to: first);

        await woken.WaitAsync(TimeSpan.FromMinutes(1));
    }

    [SkippableFact]
    public async Task While_the_database_is_away_senders_are_refused_and_the_node_then_recovers()
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.PostgreSql);
        var server = await databases.ServerAsync();
        var slices = Scans.Ct("hip", 4);
        await site.SendAsync(slices[..2]);

        await server.CrashAsync();
        var statuses = await site.TrySendAsync(slices[2..]);
        await server.ResumeAsync();

        Assert.All(statuses, status => Assert.Equal(0xA700, status.Code));
        Assert.Equal(2, site.SpoolFiles.Length);
        await site.SendAsync(slices[2..]);
        await site.AdvanceAsync(TimeSpan.FromSeconds(site.Settings.Node.LeaseSeconds));
        await site.SettleAsync();
        Assert.Equal(8, site.Stored.Select(stored => stored.SopInstanceUid).Distinct().Count());
    }

    [Fact]
    public async Task A_second_node_on_an_SQLite_directory_is_refused()
    {
        await using var site = new Site();
        await site.StartAsync();

        Assert.Contains("Another MarNode is using", (await Assert.ThrowsAsync<IOException>(() => site.StartAsync())).Message);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_node_with_another_spool_or_a_copy_of_it_is_refused(bool copied)
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.PostgreSql);
        site.Settings = site.Settings with { DataDirectory = Directory.CreateDirectory(site.Folder["other"]).FullName };
        if (copied)
        {
            File.Copy(site.Folder["data/spool.id"], site.Folder["other/spool.id"]);
        }

        Assert.Contains("different spool", (await Assert.ThrowsAsync<InvalidOperationException>(() => site.StartAsync())).Message);
    }

    [Fact]
    public async Task A_spool_that_has_lost_its_ledger_is_refused_and_left_alone()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        await site.Node.DisposeAsync();
        File.Delete(site.Folder["data/ledger.db"]);

        Assert.Contains("ledger that is not there", (await Assert.ThrowsAsync<InvalidOperationException>(() => site.StartAsync())).Message);
        Assert.False(File.Exists(site.Folder["data/ledger.db"]));
        Assert.Single(site.SpoolFiles);
    }

    [SkippableFact]
    public async Task A_ledger_moves_to_PostgreSQL_with_its_pending_work()
    {
        await using var site = new Site();
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        var slices = Scans.Ct("hip", 4).Select(slice => slice.With(DicomTag.SeriesDescription, "it's \"both\"")).ToArray();
        await site.SendAsync(slices[..3]);
        site.Settings = site.Settings with { PostgreSql = await (await databases.ServerAsync()).CreateDatabaseAsync(), Node = new NodeSettings { LeaseSeconds = 3600 } };

        await Assert.ThrowsAsync<IOException>(() => LedgerMove.RunAsync(site.Settings));
        await site.Node.DisposeAsync();
        Assert.Contains("move-ledger", (await Assert.ThrowsAsync<InvalidOperationException>(() => site.StartAsync())).Message);
        Assert.Equal((1, 3, 1), await LedgerMove.RunAsync(site.Settings));
        File.Move(site.Folder["data/ledger.db.moved"], site.Folder["data/ledger.db"]);
        Assert.Equal((1, 3, 1), await LedgerMove.RunAsync(site.Settings));

        await site.StartAsync();
        await site.SendAsync(slices[3..]);
        await site.SettleAsync();
        Assert.Equal((8, 4), (site.Stored.Count, site.Derived.Count));
        Assert.Equal(["it's \"both\""], await site.QueryAsync<string>("SELECT description FROM series"));
    }

    [SkippableFact]
    public async Task A_move_into_a_database_that_holds_another_ledger_is_refused()
    {
        await using var cluster = await Site.StartAsync(databases, LedgerKind.PostgreSql);
        await using var single = new Site();
        await (await single.StartAsync()).DisposeAsync();

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => LedgerMove.RunAsync(single.Settings with { PostgreSql = cluster.Settings.PostgreSql }));

        Assert.Contains("another ledger", refusal.Message);
        Assert.True(File.Exists(single.Folder["data/ledger.db"]));
    }
}

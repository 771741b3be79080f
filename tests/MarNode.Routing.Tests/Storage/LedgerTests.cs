using MarNode.Routing.Settings;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Storage;

public sealed class LedgerTests(Databases databases) : IClassFixture<Databases>
{
    private const long LeaseMs = 600_000;

    [SkippableTheory, OnBothLedgers]
    public async Task A_change_that_fails_is_undone_alone(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);

        var writes = Enumerable.Range(0, 40).Select(index => Task.Run(() => site.Ledger.WriteAsync(session =>
        {
            session.AddEvent("Test", null, $"{index}");
            session.Execute(index == 20 ? "SELECT * FROM nowhere" : "SELECT 1");
        }))).ToList();

        await Assert.ThrowsAsync<LedgerException>(() => Task.WhenAll(writes));
        Assert.Equal(Enumerable.Range(0, 40).Except([20]), (await site.QueryAsync<string>("SELECT detail FROM events")).Select(int.Parse).Order());
    }

    [SkippableTheory, OnBothLedgers]
    public async Task An_acknowledging_commit_waits_for_the_disk_even_after_a_lazy_one(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);
        var (query, synced) = kind == LedgerKind.Sqlite ? ("SELECT CAST(synchronous AS TEXT) FROM pragma_synchronous", "2") : ("SHOW synchronous_commit", "on");

        for (var round = 0; round < 3; round++)
        {
            await site.Ledger.WriteLazilyAsync(session => session.Now());

            Assert.Equal(synced, await site.Ledger.WriteAsync(session => session.First<string>(query)));
        }
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_statement_that_is_run_again_takes_its_new_values_however_many_others_came_between(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);

        for (var index = 0; index < 300; index++)
        {
            var (repeated, unique) = await site.Ledger.WriteLazilyAsync(session => (session.First<long>("SELECT @index + 1", new { index }), session.First<long>($"SELECT {index}")));

            Assert.Equal((index + 1, index), (repeated, unique));
        }
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Claims_made_at_once_share_nothing_and_miss_nothing(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);
        await site.SendAsync(Enumerable.Range(0, 12).Select(index => Scans.Ct($"{index}", 1)[0]));
        await site.PassQuietTimeAsync();

        var deliveries = await Task.WhenAll(Enumerable.Range(0, 6).Select(index => Task.Run(() => site.Ledger.WriteAsync(session => Outbox.Claim(session, "pacs", $"{index}", LeaseMs, 2)))));
        var jobs = await Task.WhenAll(Enumerable.Range(0, 12).Select(index => Task.Run(() => ClaimAsync(site, $"{index}"))));

        Assert.Equal(12, deliveries.SelectMany(batch => batch).Select(delivery => delivery.Id).Distinct().Count());
        Assert.Equal(12, jobs.Select(job => job!.Id).Distinct().Count());
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_job_is_taken_over_when_its_lease_ends_and_the_former_holder_can_change_nothing(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);
        await site.SendAsync(Scans.Ct("hip", 1));
        await site.PassQuietTimeAsync();
        var frozen = (await ClaimAsync(site, "frozen"))!;

        await site.AdvanceAsync(TimeSpan.FromMilliseconds(LeaseMs * 0.7));
        Assert.True(await site.Ledger.WriteAsync(session => JobQueue.Renew(session, frozen, LeaseMs, 0.5)));
        await site.AdvanceAsync(TimeSpan.FromMilliseconds(LeaseMs * 0.7));
        Assert.Null(await ClaimAsync(site, "early"));
        await site.AdvanceAsync(TimeSpan.FromMilliseconds(LeaseMs * 0.7));
        var heir = (await ClaimAsync(site, "heir"))!;

        Assert.False(await site.Ledger.WriteAsync(session => JobQueue.Renew(session, frozen, LeaseMs, 0.9)));
        await site.Ledger.WriteAsync(session => JobResults.Fail(session, frozen, "late", maxAttempts: 1));
        Assert.Empty(await CompleteAsync(site, frozen, "stale"));
        Assert.Equal(["fresh"], await CompleteAsync(site, heir, "fresh"));
        Assert.Equal(["fresh"], await CompleteAsync(site, heir, "fresh"));
        Assert.Equal([("Corrected", 0)], await site.QueryAsync<(string, int)>("SELECT state, failures FROM jobs"));
        Assert.Equal(2, await site.CountAsync("deliveries"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_delivery_is_taken_over_when_its_lease_ends_and_the_former_holder_can_change_nothing(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);
        await site.SendAsync([Scans.Report("a")]);
        Task<List<Delivery>> Claim(string lease) => site.Ledger.WriteAsync(session => Outbox.Claim(session, "pacs", lease, LeaseMs, 5));
        var delivery = Assert.Single(await Claim("frozen"));

        Assert.Empty(await Claim("early"));
        await site.AdvanceAsync(TimeSpan.FromMilliseconds(LeaseMs + 1));
        Assert.Single(await Claim("heir"));
        await site.Ledger.WriteAsync(session => DeliveryResults.Finish(session, "pacs", "frozen", [new(delivery, DeliveryOutcome.Parked, "late")], false, site.Settings.Delivery));

        Assert.Equal([("Pending", "heir")], await site.QueryAsync<(string, string)>("SELECT state, lease FROM deliveries"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_ledger_from_a_newer_release_is_refused(LedgerKind kind)
    {
        await using var site = await StartIdleAsync(kind);
        await site.Ledger.WriteAsync(session => session.Execute("INSERT INTO migrations VALUES (99, 0)"));
        await site.Node.DisposeAsync();

        Assert.Contains("newer release", (await Assert.ThrowsAsync<InvalidOperationException>(() => site.StartAsync())).Message);
    }

    [Fact]
    public async Task A_restart_on_SQLite_takes_back_its_claims_and_clears_its_parts_at_once()
    {
        await using var site = await StartIdleAsync(LedgerKind.Sqlite);
        await site.SendAsync(Scans.Ct("hip", 2));
        await site.PassQuietTimeAsync();
        await ClaimAsync(site, "killed");
        await site.Ledger.WriteAsync(session => Outbox.Claim(session, "pacs", "killed", LeaseMs, 5));
        await site.Node.DisposeAsync();
        await File.WriteAllTextAsync(Path.Combine(Directory.CreateDirectory(site.Folder["data/work/killed"]).FullName, "half.part"), "");

        site.SetRoles(NodeRole.Correct, NodeRole.Deliver);
        await site.StartAsync();
        await site.SettleAsync();

        Assert.Equal(4, site.Stored.Count);
        Assert.False(Directory.Exists(site.Folder["data/work/killed"]));
    }

    private static Task<Job?> ClaimAsync(Site site, string lease) => site.Ledger.WriteAsync(session => JobQueue.Claim(session, lease, lease, LeaseMs, site.Settings.Series));

    private static Task<List<string>> CompleteAsync(Site site, Job job, string file)
    {
        var result = new CorrectionResult(CorrectionState.Corrected, "metal") { Images = [new DerivedFile(file, new StoredObject("1.1", file, "1.2", 1, 0, file), "source", null)], Report = new("1.9", 0, []) };
        return site.Ledger.WriteAsync(session => JobResults.Complete(session, job, JobSources.Read(session, job), DerivedNames.Read(session, job), result, [file]));
    }

    /// <summary>A node that only receives, so that the test makes every claim itself.</summary>
    private async Task<Site> StartIdleAsync(LedgerKind kind)
    {
        var site = await Site.CreateAsync(databases, kind);
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        return site;
    }
}

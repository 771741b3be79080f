using MarNode.Dicom;
using MarNode.Routing.Retaining;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Retaining;

public sealed class RetentionTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Delivered_files_go_after_their_time_and_their_history_later_but_undelivered_ones_stay(LedgerKind kind)
    {
        await using var site = await StartWithOneParkedAsync(kind);

        await site.AdvanceAsync(TimeSpan.FromHours(71));
        await SweepAsync(site);
        Assert.Equal(5, site.SpoolFiles.Length);

        await site.AdvanceAsync(TimeSpan.FromHours(2));
        await SweepAsync(site);
        await Site.UntilAsync(() => site.SpoolFiles.Length == 1, "the delivered files to go");
        Assert.Equal(2, await site.CountAsync("series"));

        await site.AdvanceAsync(TimeSpan.FromDays(400));
        await SweepAsync(site);
        await site.UntilCountAsync("series", 1);
        Assert.Equal([(1, 1, 0)], await site.QueryAsync<(int, int, int)>("SELECT (SELECT count(*) FROM instances), (SELECT count(*) FROM deliveries), (SELECT count(*) FROM jobs)"));
        Assert.Single(site.SpoolFiles);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_filling_disk_loses_delivered_files_early_then_waiting_corrections_and_nothing_else(LedgerKind kind)
    {
        await using var site = await StartWithOneParkedAsync(kind);
        await site.SendAsync(Scans.Ct("not corrected yet", 2));
        await site.DeliveredAsync();

        site.Apply(site.Settings with { Spool = new SpoolSettings { MinFreeMegabytes = int.MaxValue } });
        await SweepAsync(site);

        await Site.UntilAsync(() => site.SpoolFiles.Length <= 3, "the eviction");
        Assert.Equal(["first", "not corrected yet", "not corrected yet"], await site.QueryAsync<string>("SELECT s.description FROM instances i JOIN series s ON s.id = i.series_id WHERE i.file IS NOT NULL ORDER BY i.id"));

        await site.AdvanceAsync(TimeSpan.FromMinutes(10));
        await Site.UntilAsync(() => site.SpoolFiles.Length == 1, "the waiting series to make room");
        Assert.Equal(1, await site.CountAsync("series WHERE state = 'NotCorrected' AND reason LIKE '%disk was full%'"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_file_that_the_ledger_does_not_list_is_set_aside_for_a_month(LedgerKind kind)
    {
        await using var site = await StartWithOneParkedAsync(kind);
        var listed = site.SpoolFiles.Order().ToList();
        await File.WriteAllTextAsync(Path.Combine(Path.GetDirectoryName(listed[0])!, "0123.dcm"), "after the backup");
        var sweep = site.Node.Part<OrphanSweep>();

        await sweep.RunAsync(CancellationToken.None);
        Assert.Equal(6, site.SpoolFiles.Length);

        await site.AdvanceAsync(TimeSpan.FromHours(3));
        await sweep.RunAsync(CancellationToken.None);
        Assert.Equal(listed, site.SpoolFiles.Order());
        Assert.Single(Directory.GetFiles(site.Folder["data/orphans"], "0123.dcm", SearchOption.AllDirectories));

        await site.AdvanceAsync(TimeSpan.FromDays(31));
        await sweep.RunAsync(CancellationToken.None);
        Assert.Empty(Directory.GetFiles(site.Folder["data/orphans"], "0123.dcm", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task An_original_that_the_ledger_does_not_list_is_kept_and_shown_until_the_node_has_had_it()
    {
        await using var site = await StartWithOneParkedAsync(LedgerKind.Sqlite);
        var (sweep, lost) = (site.Node.Part<OrphanSweep>(), Scans.Report("after the backup"));
        lost.Save(Path.Combine(Path.GetDirectoryName(site.SpoolFiles[0])!, "0123.dcm"));

        foreach (var days in new[] { 1, 60 })
        {
            await site.AdvanceAsync(TimeSpan.FromDays(days));
            await sweep.RunAsync(CancellationToken.None);
            Assert.Contains("The spool held originals that the ledger does not list.", await site.ProblemsAsync());
        }

        await site.SendAsync([lost]);
        await sweep.RunAsync(CancellationToken.None);
        Assert.Empty(Directory.GetFiles(site.Folder["data/orphans"], "*", SearchOption.AllDirectories));
    }

    [SkippableFact]
    public async Task A_patient_whose_history_has_expired_is_in_no_file()
    {
        await using var site = new Site();
        await site.StartAsync();
        var random = new Random(1);
        await site.SendAsync(Enumerable.Range(0, 400).Select(index => Scans.Report($"{index}", content: new string('x', random.Next(60)))
            .With(DicomTag.PatientName, $"{(index % 10 == 0 ? "Stays" : "Forgotten")}^{index}")));
        await site.DeliveredAsync();
        await site.Ledger.WriteAsync(session => session.Execute(
            "UPDATE series SET last_received_at = last_received_at + 1000 * 86400000 WHERE patient_name LIKE 'Stays%'"));

        await site.AdvanceAsync(TimeSpan.FromDays(400));
        await site.UntilCountAsync("series", 40);
        await site.UntilCountAsync("upkeep WHERE residue = 0", 1);

        // Closing a file of the ledger in this process would drop SQLite's locks.
        async Task<string> FilesWithAsync(string name) => (await ProcessResult.RunAsync(Require.Program("grep", "grep"), "-ril", name, site.Folder["data"])).Output;
        Assert.NotEmpty(await FilesWithAsync("Stays"));
        Assert.Empty(await FilesWithAsync("Forgotten"));
    }

    private static async Task SweepAsync(Site site)
    {
        while (await site.Node.Part<Retention>().RemoveNextAsync())
        {
        }
    }

    private async Task<Site> StartWithOneParkedAsync(LedgerKind kind)
    {
        var site = await Site.StartAsync(databases, kind);
        site.Pacs.Answer = request => request.SopInstanceUid == Scans.Report("parked").Uid() ? 0xC000 : 0;
        await site.SendAsync([Scans.Report("parked"), .. Scans.Ct("hip", 2)]);
        await site.SettleAsync();
        return site;
    }
}

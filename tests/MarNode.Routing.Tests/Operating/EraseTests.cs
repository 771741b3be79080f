using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Retaining;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Operating;

public sealed class EraseTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly Asker Admin = new("admin");

    [SkippableTheory, OnBothLedgers]
    public async Task An_erased_patient_is_in_no_file_and_only_the_audit_trail_keeps_the_ID(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        await site.SendAsync(Of("Forgotten", Scans.Ct("hip", 2)));
        await site.SettleAsync();
        await site.SendAsync(Enumerable.Range(0, 60).SelectMany(index => Of(index % 2 == 0 ? "Stays" : "Forgotten", Scans.Report($"{index}"))));
        await site.DeliveredAsync();
        await site.Ledger.WriteAsync(session =>
        {
            session.Execute("UPDATE deliveries SET reason = 'It said: Forgotten^Anna' WHERE series_id % 2 = 1");
            session.AddEvent("Search", seriesId: null, "By accession number A-Forgotten.", "pacs", "admin");
            var pull = new Pull { PatientName = "Forgotten^Anna", PatientId = "ID-9", SeriesUid = "1.2", RequestedBy = "admin" };
            PullResults.Cancel(session, PullQueue.Read(session, PullQueue.Add(session, pull with { Destination = "elsewhere" }))!, "No Forgotten.");
        });
        var stray = Path.Combine(Directory.CreateDirectory(site.Folder["data/orphans/2000010100"]).FullName, "copy.dcm");
        File.Copy(site.Spool.PathOf((await site.QueryAsync<string>("SELECT file FROM instances WHERE id = 1"))[0]), stray);

        var outcome = await site.Node.Part<EraseAction>().RunAsync(1, EraseScope.Patient, Admin);

        Assert.Equal(ActionStatus.Done, outcome.Status);
        Assert.DoesNotContain("not be", outcome.Message);
        Assert.Empty(await FilesWithAsync(site, "Forgotten"));
        Assert.NotEmpty(await FilesWithAsync(site, "Stays"));
        Assert.Equal((30, 30), (await site.CountAsync("series"), site.SpoolFiles.Length));
        Assert.Equal(0, await site.CountAsync("pulls") + await site.CountAsync("events WHERE detail LIKE '%Forgotten%'"));
        Assert.Equal(31, await site.CountAsync("audit WHERE action = 'Erase' AND patient_id = 'ID-9' AND actor = 'admin'"));

        // The number of the last series is not given out again, so a repeated request erases nobody else.
        await site.SendAsync(Of("Stays", Scans.Report("later")));
        await site.DeliveredAsync();
        Assert.Equal(ActionStatus.NotFound, (await site.Node.Part<EraseAction>().RunAsync(61, EraseScope.Series, Admin)).Status);
        Assert.Equal(62, (await site.QueryAsync<int>("SELECT max(id) FROM series"))[0]);
    }

    [Fact]
    public async Task Nothing_is_erased_while_any_original_of_the_patient_may_be_the_only_copy()
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.Sqlite);
        var erase = site.Node.Part<EraseAction>();
        var series = Of("Forgotten", Scans.Ct("hip", 2));
        await site.SendAsync(series[..1]);
        await site.DeliveredAsync();
        await site.Node.Part<DestinationActions>().PauseAsync("pacs", Admin);
        await site.SendAsync(Of("Forgotten", Scans.Report("waits")));
        var unsent = Path.Combine(Directory.CreateDirectory(site.Folder["data/orphans/unsent"]).FullName, "only.dcm");
        series[1].Save(unsent);

        Assert.Equal(
            ActionOutcome.Refused("Nothing was erased. Series 2 has originals that are not delivered."),
            await erase.RunAsync(1, EraseScope.Patient, Admin));
        Assert.Contains("only.dcm", (await erase.RunAsync(1, EraseScope.Series, Admin)).Message);
        Assert.Equal((2, 2), (await site.CountAsync("series"), site.SpoolFiles.Length));

        File.Delete(unsent);
        Assert.Contains("never will be", (await erase.RunAsync(1, EraseScope.Series, Admin)).Message);
        Assert.Equal((1, 1), (await site.CountAsync("series"), site.SpoolFiles.Length));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_half_sent_MAR_series_keeps_its_series_until_it_is_withdrawn(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var images = 0;
        site.Pacs.Answer = request => request.IsMar() && ++images > 1 ? 0xC000 : 0;
        await site.SendAsync(Scans.Ct("hip", 2));
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("deliveries WHERE failure IS NOT NULL", 1);
        var erase = site.Node.Part<EraseAction>();
        Assert.Contains("is on its way", (await erase.RunAsync(1, EraseScope.Series, Admin)).Message);

        await site.Node.Part<WithdrawAction>().RunAsync(1, correction: null, Admin);

        // A node that dies in the middle of an image leaves its lease behind.
        await site.Ledger.WriteAsync(session => session.Execute("UPDATE deliveries SET lease = 'dead', due_at = 1 WHERE state = 'Withdrawn'"));
        Assert.Equal(ActionStatus.Done, (await erase.RunAsync(1, EraseScope.Series, Admin)).Status);
    }

    [Fact]
    public async Task Files_that_a_crash_left_behind_go_at_the_next_start_and_are_no_orphans()
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.Sqlite);
        await site.SendAsync(Of("Forgotten", Scans.Report("1")));
        await site.DeliveredAsync();
        await site.Ledger.WriteAsync(session => Erasure.Of(session, 1, wholePatient: false, locks: true)!.Apply("spool", []));
        await site.AdvanceAsync(TimeSpan.FromHours(4));

        await site.Node.Part<OrphanSweep>().RunAsync(CancellationToken.None);

        Assert.Empty(Directory.GetFiles(site.Folder["data"], "*.dcm", SearchOption.AllDirectories));
    }

    private static DicomFile[] Of(string name, params DicomFile[] files) => Array.ConvertAll(files, file => file
        .With(DicomTag.PatientName, $"{name}^Anna").With(DicomTag.PatientID, $"ID-{name.Length}").With(DicomTag.AccessionNumber, $"A-{name}"));

    /// <summary>Closing a file of the ledger in this process would drop SQLite's locks.</summary>
    private static async Task<string> FilesWithAsync(Site site, string text) =>
        (await ProcessResult.RunAsync(Require.Program("grep", "grep"), "-ril", text, site.Folder["data"])).Output;
}

using System.IO.Compression;
using MarNode.Dicom;
using MarNode.Routing.Configuration;
using MarNode.Routing.Operating;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Storage;

public sealed class BackupTests
{
    private static readonly DicomFile[] Hip = Scans.Ct("hip", 3);
    private static readonly DicomFile[] Right = [.. Hip.Select(slice => slice.With(DicomTag.PatientID, "RIGHT"))];

    [Fact]
    public async Task Only_unfinished_work_is_saved_and_another_machine_finishes_it_and_keeps_the_history()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("done", 2));
        await site.SettleAsync();
        await QueueHipAsync(site, withMar: false);
        await using var other = new Site();
        await (await other.StartAsync()).DisposeAsync();

        Assert.Equal(new Backup(Series: 2, Files: 3, Lost: 0), await SaveAsync(site));
        var restored = await Restore.RunAsync(other.Settings, site.Folder["backup.zip"], default);
        await ResumeAsync(other);

        Assert.Equal((3, null, 0), (restored.Files, restored.Changed, restored.Unsent));
        Assert.Equal(Hip.Select(Scans.Bytes), other.Stored.Take(3).Select(stored => stored.Dataset));
        Assert.Equal((6, 3), (other.Stored.Count, other.Derived.Count));
        Assert.Equal(["done"], await other.QueryAsync<string>("SELECT description FROM series WHERE retained_from IS NULL"));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public async Task No_MAR_series_is_sent_or_made_from_slices_that_were_put_right_after_the_backup(bool withMar, bool isLedgerDamaged)
    {
        await using var site = new Site();
        await site.StartAsync();
        await QueueHipAsync(site, withMar);
        await SaveAsync(site);
        await site.SendAsync(Right);
        await site.Node.DisposeAsync();
        if (isLedgerDamaged)
        {
            File.WriteAllText(site.Folder["data/ledger.db"], "no ledger");
            Array.ForEach(site.SpoolFiles, file => File.SetLastWriteTimeUtc(file, File.GetLastWriteTimeUtc(file).AddHours(1)));
        }

        var restored = await Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default);
        await ResumeAsync(site);

        Assert.Equal((1, 3), (restored.Changed, restored.Unsent));
        Assert.Equal((3, 0), (site.Stored.Count, site.Derived.Count));
        Assert.True(File.Exists(Path.Combine(restored.Aside!, "ledger.db")));

        await site.SendAsync(Directory.GetFiles(site.Folder["data/orphans/unsent"]).Select(DicomFile.Open));
        await site.SettleAsync();
        Assert.Equal(["RIGHT", "RIGHT", "RIGHT"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
    }

    [Fact]
    public async Task An_original_does_not_overwrite_the_newer_version_that_was_delivered_after_the_backup()
    {
        await using var site = new Site();
        await site.StartAsync();
        await QueueHipAsync(site, withMar: true);
        await SaveAsync(site);
        await site.SendAsync(Right);
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("admin"));
        await site.SettleAsync();
        await site.Node.DisposeAsync();
        site.Pacs.Received.Clear();

        var restored = await Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default);
        await ResumeAsync(site);

        Assert.Equal((1, 0), (restored.Changed, restored.Unsent));
        Assert.Empty(site.Pacs.Received);
    }

    [Fact]
    public async Task A_MAR_series_that_was_outdated_without_a_new_slice_stays_so_and_its_originals_still_go()
    {
        await using var site = new Site();
        await site.StartAsync();
        await QueueHipAsync(site, withMar: true);
        await SaveAsync(site);
        await site.Ledger.WriteAsync(session => MarSeriesRows.Outdate(session, MarSeriesRows.Of(session, 1)[0], "it was withdrawn"));
        await site.Node.DisposeAsync();

        await Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default);
        await ResumeAsync(site);

        Assert.Equal((3, 0), (site.Stored.Count, site.Derived.Count));
    }

    [Fact]
    public async Task Half_a_series_in_the_backup_is_not_corrected_once_the_whole_has_been()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Hip[..2]);
        await SaveAsync(site);
        await site.SendAsync(Hip[2..]);
        await site.SettleAsync();
        await site.Node.DisposeAsync();

        await Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default);
        await ResumeAsync(site);

        Assert.Equal(3, site.Derived.Count);
    }

    [Fact]
    public async Task An_upgrade_is_undone_to_the_schema_that_was_saved_without_the_MAR_series_that_is_outdated_since()
    {
        await using var site = new Site();
        var stored = Path.Combine(Repository.Root, "tests", "MarNode.EndToEnd.Tests", "Upgrade", "ledger-3-sqlite.zip");
        await ZipFile.ExtractToDirectoryAsync(stored, site.Folder.Path);
        const string waitingImages = """
            FROM deliveries d JOIN instances i ON i.id = d.instance_id WHERE d.state = 'Pending' AND i.job_id IS NOT NULL AND i.series_id = 8
            """;
        var before = await ReadAsync();
        await SaveAsync(site);
        await site.StartAsync();
        var slice = (await site.QueryAsync<string>("SELECT file FROM instances WHERE series_id = 8 AND job_id IS NULL"))[0];
        await site.SendAsync([DicomFile.Open(site.Spool.PathOf(slice)).With(DicomTag.PatientID, "ANOTHER")]);
        await site.Node.DisposeAsync();

        await Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default);

        Assert.Equal(((3, 8, 3), (3, 8, 0)), (before, await ReadAsync()));

        async Task<(int Schema, int Series, int Waiting)> ReadAsync()
        {
            await using var ledger = StoredLedger.Open(site.Folder["data/ledger.db"]);
            return ledger.Read(session => session.First<(int, int, int)>(
                $"SELECT (SELECT max(number) FROM migrations), (SELECT count(*) FROM series), (SELECT count(*) {waitingImages})"));
        }
    }

    [Fact]
    public async Task What_would_lose_something_is_refused_with_its_cause_and_changes_nothing()
    {
        await using var site = new Site();
        await using var other = new Site();
        await Task.WhenAll(site.StartAsync(), other.StartAsync());
        await QueueHipAsync(site, withMar: false);
        await other.SendAsync([Scans.Report("its own")]);
        await other.Node.DisposeAsync();
        await SaveAsync(site);
        var zip = File.ReadAllBytes(site.Folder["backup.zip"]);
        File.WriteAllBytes(site.Folder["short.zip"], zip[..^100]);
        zip[2000] ^= 1;
        File.WriteAllBytes(site.Folder["changed.zip"], zip);

        await RefusesAsync("Stop it before you restore.", Restore.RunAsync(site.Settings, site.Folder["backup.zip"], default));
        await RefusesAsync("is not replaced", Backup.SaveAsync(site.Settings, site.Folder["data/ledger.db"], default));
        await RefusesAsync("data of another node", Restore.RunAsync(other.Settings, site.Folder["backup.zip"], default));
        await site.Node.DisposeAsync();
        await RefusesAsync("no whole backup", Restore.RunAsync(site.Settings, site.Folder["short.zip"], default));
        await RefusesAsync(".dcm is damaged", Restore.RunAsync(site.Settings, site.Folder["changed.zip"], default));
        var shared = site.Settings with { PostgreSql = "Host=localhost" };
        Assert.Contains("pg_dump", (await Assert.ThrowsAsync<ConfigurationException>(() => Backup.SaveAsync(shared, "any", default))).Message);

        Assert.All([site, other], one => Assert.False(Directory.Exists(one.Folder["data/orphans"])));
        File.Delete(site.SpoolFiles[0]);
        Assert.Equal(new Backup(Series: 1, Files: 2, Lost: 1), await SaveAsync(site));

        static async Task RefusesAsync(string cause, Task refused) =>
            Assert.Contains(cause, (await Record.ExceptionAsync(() => refused))?.Message);
    }

    private static Task<Backup> SaveAsync(Site site) => Backup.SaveAsync(site.Settings, site.Folder["backup.zip"], default);

    private static async Task QueueHipAsync(Site site, bool withMar)
    {
        await site.Node.Part<DestinationActions>().PauseAsync("pacs", new("admin"));
        await site.SendAsync(Hip);
        if (withMar)
        {
            await site.PassQuietTimeAsync();
            await site.UntilCountAsync("deliveries", 6);
        }
    }

    private static async Task ResumeAsync(Site site)
    {
        await site.StartAsync();
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("admin"));
        await site.PassQuietTimeAsync();
        await site.SettleAsync();
    }
}

using MarNode.Dicom;
using MarNode.Routing.Correcting;
using MarNode.Routing.Operating;
using MarNode.Routing.Routes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Nodes;

/// <summary>A clock that steps, a slow PACS, a small disk and a worker that does not stop.</summary>
public sealed class StressTests(Databases databases) : IClassFixture<Databases>
{
    private const long Reserve = 20_000;

    private static readonly DicomFile[] Hip = Scans.Ct("hip", 20);
    private static readonly long SeriesBytes = Hip.Sum(slice => slice.Bytes().Length + 400);

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, false)]
    [InlineData(LedgerKind.Sqlite, true)]
    [InlineData(LedgerKind.PostgreSql, false)]
    public async Task Nothing_waits_for_a_clock_that_has_stepped_back(LedgerKind kind, bool whileStopped)
    {
        await using var site = await Site.StartAsync(databases, kind);
        site.Pacs.Answer = _ => 0xC000;
        await site.SendAsync(Hip[..2]);
        await site.UntilCountAsync("deliveries WHERE failures > 0", 2);
        await site.Node.Part<DestinationActions>().PauseAsync("pacs", new("admin"));
        await site.SendAsync(Hip[2..4]);

        await (whileStopped ? site.Node.StopAsync(CancellationToken.None) : Task.CompletedTask);
        await site.AdvanceAsync(TimeSpan.FromHours(-1));
        if (whileStopped)
        {
            await site.Node.DisposeAsync();
            await site.StartAsync();
        }

        site.Pacs.Answer = _ => 0;
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("admin"));
        await site.DeliveredAsync();
        await Site.UntilAsync(() => site.Log.Contains("stepped back", StringComparison.Ordinal), "the step to be seen");
        await site.SettleAsync();

        Assert.Equal(8, site.Stored.Count);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Originals_overtake_a_MAR_series_that_is_on_its_way(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var images = 0;
        site.Pacs.Answer = request =>
        {
            (request.IsMar() && ++images == 2 ? site.SendAsync([Scans.Report("urgent")]) : Task.CompletedTask).Wait();
            return 0;
        };
        await site.SendAsync(Scans.Ct("long", 40, withMetal: 1));
        await site.DeliveredAsync();

        await site.SettleAsync();

        Assert.Equal((42, 81), (site.Stored.FindIndex(stored => stored.SopInstanceUid == Scans.Report("urgent").Uid()), site.Stored.Count));
    }

    [Fact]
    public async Task The_early_cache_gives_its_room_to_senders()
    {
        await using var site = await StartOnDiskAsync(SeriesBytes * 5 / 2);
        await site.Node.Part<DestinationActions>().PauseAsync("pacs", new("admin"));
        await site.SendAsync(Hip[..4]);
        await Site.UntilAsync(() => site.EarlyRounds.Sum(round => round.Sources.Count) >= 4, "the cache to be filled");
        await File.WriteAllBytesAsync(Path.Combine(site.EarlyRounds.First().CacheFolder, "more slices"), new byte[2 * SeriesBytes]);

        await site.SendAsync(Hip[4..]);
        await site.Node.Part<DestinationActions>().ResumeAsync("pacs", new("admin"));
        await site.SettleAsync();

        Assert.Equal([20], site.MarSizes());
    }

    [Fact]
    public async Task No_early_round_takes_the_room_that_the_MAR_series_will_need()
    {
        await using var site = await StartOnDiskAsync(SeriesBytes * 5 / 2);
        await site.SendAsync(Hip);
        await site.DeliveredAsync();
        var looked = DateTime.UtcNow.AddSeconds(3);
        await Site.UntilAsync(() => DateTime.UtcNow > looked || !site.EarlyRounds.IsEmpty, "the node's looks at the series");

        await site.SettleAsync();

        Assert.DoesNotContain(site.EarlyRounds, round => round.Sources.Count == Hip.Length);
        Assert.Equal([20], site.MarSizes());
    }

    [Fact]
    public async Task A_correction_that_cannot_fit_waits_says_why_and_is_given_up_in_the_end()
    {
        await using var site = await StartOnDiskAsync(SeriesBytes * 3 / 2);
        var runs = 0;
        site.BeforeCorrection = (_, _) => Task.FromResult(++runs);
        await site.SendAsync(Hip);
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("jobs WHERE state = 'Waiting' AND reason LIKE '%disk is full%'", 1);

        Assert.Contains("A correction waits for room on the disk.", await site.ProblemsAsync());
        await site.SendAsync([Scans.Report("another patient")]);

        await site.AdvanceAsync(TimeSpan.FromMinutes(61));
        await site.UntilCountAsync("series WHERE state = 'Failed' AND reason LIKE '%disk is full%'", 1);
        Assert.Equal((1, 0), (runs, site.Derived.Count));
    }

    [Fact]
    public async Task A_series_without_metal_needs_no_room_for_a_MAR_series()
    {
        await using var site = await StartOnDiskAsync(SeriesBytes * 3 / 2);

        await site.SendAsync(Scans.Ct("chest", 20, withMetal: 0));
        await site.SettleAsync();

        Assert.Equal(CorrectionState.NoMetal, (await site.SeriesAsync()).Series.State);
    }

    [SkippableFact]
    public async Task An_order_that_does_not_stop_costs_the_others_in_its_process_nothing()
    {
        // It never answers the first order, and answers the second only when told to.
        using var folder = new TempFolder();
        var script = $$$"""
            read early; echo $$ > {{{folder["pid"]}}}; until [ -e {{{folder["go"]}}} ]; do sleep 0.05; done
            echo '{"Number":2,"Result":{"Outcome":4,"Reason":"unharmed"}}'; sleep 600
            """;
        await using var workers = new WorkerProcesses([Require.Program("sh", "dash"), "-c", script], threads: 1) { StopTime = TimeSpan.Zero };
        var recipe = Recipe.Create("li", new Dictionary<string, string>(), 2800);
        using var stop = new CancellationTokenSource();
        var round = workers.FillCacheAsync(new CacheRequest(recipe, [], folder.Path), stop.Token);
        await Site.UntilAsync(() => File.Exists(folder["pid"]), "the round to begin");
        var job = workers.CorrectAsync(new CorrectionRequest(recipe, [], folder.Path), _ => { }, CancellationToken.None);

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => round);
        await File.WriteAllTextAsync(folder["go"], "");

        Assert.Equal("unharmed", (await job).Reason);
        await Site.UntilAsync(() => !Directory.Exists($"/proc/{File.ReadAllText(folder["pid"]).Trim()}"), "the stuck process to be killed");
    }

    /// <summary>A volume that holds nothing but the node's objects and work, and has this much above its reserve.</summary>
    private static async Task<Site> StartOnDiskAsync(long bytes)
    {
        var site = new Site();
        await site.StartAsync();
        site.Node.Part<SpoolDisk>().Gauge = (_, _) => new DiskSpace(Reserve + bytes - Used("data/spool") - Used("data/work"), Reserve + bytes, Reserve);
        return site;

        long Used(string folder)
        {
            try
            {
                return new DirectoryInfo(site.Folder[folder]).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length);
            }
            catch (IOException)
            {
                return Used(folder);
            }
        }
    }
}

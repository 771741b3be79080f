using MarNode.Dicom;
using MarNode.Routing.Correcting;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Correcting;

public sealed class EarlyCorrectionTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Slices_are_corrected_as_they_come_and_kept_back_until_the_series_is_complete(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 4, withMetal: 3);
        var foundCached = 0;
        site.BeforeCorrection = (request, _) => Task.FromResult(foundCached = Directory.GetFiles(request.CacheFolder!).Length);

        await site.SendAsync([slices[3], slices[0]]);
        await Site.UntilAsync(() => site.EarlyRounds.Any(round => round.Sources.Count == 2), "the first slices to be taken");
        await site.SendAsync([slices[2], slices[1]]);
        await Site.UntilAsync(() => site.EarlyRounds.Last().Sources.Count == 4, "the other slices to be taken with them");
        await site.DeliveredAsync();
        Assert.Empty(site.Derived);
        await site.SettleAsync();

        await using var plain = new Site();
        plain.Settings = plain.Settings with { Correction = new CorrectionSettings { Early = false } };
        await plain.StartAsync();
        await plain.SendAsync(slices);
        await plain.SettleAsync();

        Assert.Equal(1, foundCached);
        Assert.Empty(plain.EarlyRounds);
        Assert.Equal(Images(plain), Images(site));
        await UntilNoWorkIsLeftAsync(site);
    }

    [Fact]
    public async Task A_round_takes_the_new_slices_with_the_last_before_them_and_a_last_round_takes_all()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 13);
        await site.SendAsync(slices[..12]);
        await Site.UntilAsync(() => site.EarlyRounds.Any(round => round.Sources[^1].SopUid == slices[11].Uid()), "a round");

        await site.SendAsync(slices[12..]);
        await Site.UntilAsync(() => site.EarlyRounds.Any(round => round is { IsPart: true, Sources.Count: 11 }), "a part");
        await site.AdvanceAsync(TimeSpan.FromSeconds(site.Settings.Series.QuietSeconds / 2));

        await Site.UntilAsync(() => site.EarlyRounds.Last() is { IsPart: false, Sources.Count: 13 }, "the whole series");
        Assert.Contains(site.EarlyRounds, round => round.Sources.Select(file => file.SopUid).SequenceEqual(slices[2..].Select(Scans.Uid)));
    }

    [Fact]
    public async Task A_failed_or_stuck_round_costs_the_job_nothing()
    {
        await using var site = new Site();
        var rounds = 0;
        site.BeforeEarlyRound = (_, cancellation) =>
            Interlocked.Increment(ref rounds) == 1 ? throw new InvalidOperationException("crash") : Task.Delay(Timeout.Infinite, cancellation);
        await site.StartAsync();

        await site.SendAsync([.. Scans.Ct("hip", 2), .. Scans.Ct("knee", 2)]);
        await Site.UntilAsync(() => rounds == 2, "a round of each series");
        await site.SettleAsync();

        Assert.Equal(2, await site.CountAsync("jobs WHERE state = 'Corrected' AND failures = 0"));
        Assert.Equal(4, site.Derived.Count);
        await UntilNoWorkIsLeftAsync(site);
    }

    [Fact]
    public async Task No_round_starts_while_objects_arrive_in_a_burst()
    {
        await using var site = new Site();
        await site.StartAsync();
        using var calm = new CancellationTokenSource();
        var burst = Task.Run(async () =>
        {
            for (; !calm.IsCancellationRequested; await Task.Delay(1))
            {
                Array.ForEach(new long[10 * EarlyCorrection.BurstRate], site.Node.Part<MarNode.Routing.Runtime.NodeMetrics>().CountArrival);
            }
        });

        foreach (var slice in Scans.Ct("hip", 5))
        {
            await site.AdvanceAsync(TimeSpan.FromSeconds(1));
            await site.SendAsync([slice]);
            await site.DeliveredAsync();
        }

        Assert.Empty(site.EarlyRounds);
        await calm.CancelAsync();
        await burst;
        await Site.UntilAsync(() => !site.EarlyRounds.IsEmpty, "a round after the burst");
    }

    [Fact]
    public async Task The_results_go_when_another_node_has_done_the_job()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 2));
        await Site.UntilAsync(() => !site.EarlyRounds.IsEmpty, "a round");
        Assert.NotEmpty(Directory.GetFiles(site.EarlyRounds.First().CacheFolder!));

        await site.Ledger.WriteAsync(session => session.Execute("UPDATE jobs SET state = 'NoMetal', finished_at = now_ms()"));

        await UntilNoWorkIsLeftAsync(site);
    }

    private static Task UntilNoWorkIsLeftAsync(Site site) =>
        Site.UntilAsync(() => Directory.GetDirectories(site.Spool.WorkFolder).Length == 0, "an empty work folder");

    private static (string?, string)[] Images(Site site) =>
        [.. site.Derived.Select(image => (image.GetString(DicomTag.SOPInstanceUID), Convert.ToHexString(image.GetBytes(DicomTag.PixelData).Span)))];
}

using MarNode.Routing.Monitoring;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Monitoring;

public sealed class TotalsTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Each_series_counts_on_the_day_that_it_came(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Spool = new SpoolSettings { HistoryDays = 4 } };
        await site.StartAsync();
        await site.AdvanceAsync(TimeSpan.FromHours(36) - DateTime.Now.TimeOfDay);
        await site.SendAsync([.. Scans.Ct("hip", 3), .. Scans.Ct("head", 2, withMetal: 0)]);
        await site.SettleAsync();
        await site.AdvanceAsync(TimeSpan.FromDays(2));
        await site.SendAsync([Scans.Report("report")]);

        var totals = await site.Node.Part<NodeMonitor>().TotalsAsync();

        Assert.Equal([(1, 1, 0, 0), (0, 0, 0, 0), (2, 5, 1, 1), (0, 0, 0, 0)], totals.Select(day => (day.Series, (int)day.Objects, day.Corrected, day.NoMetal)));
    }
}

using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Retrieving;

namespace MarNode.Routing.Tests.Operating;

/// <summary>Each object has one state at each destination, whatever is done to it, and the counts are of those.</summary>
public sealed class RecordTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly DicomFile[] Hip = Priors.Series("A1", slices: 5);
    private static readonly Asker Admin = new("admin");

    [SkippableTheory, OnBothLedgers]
    public async Task What_is_dismissed_stays_in_the_count_and_can_be_resent(LedgerKind kind)
    {
        await using var site = await ParkTwoOfFiveAsync(kind);
        var actions = site.Node.Part<SeriesActions>();

        var preview = await actions.PreviewDismissalAsync(1);
        await actions.DismissAsync(1, new("admin", preview.Stamp));

        Assert.Equal(["pacs will hold only part of a MAR series of series 1: it has 3 of 5 objects."], preview.Consequences);
        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 3, Dismissed: 2, Total: 5 }]);

        site.Pacs.Answer = _ => 0;
        await actions.ResendAsync(1, "pacs", ResendScope.Corrected, Admin);
        await site.DeliveredAsync();
        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 5, Total: 5 }]);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task What_is_refused_again_after_a_retry_is_parked_again(LedgerKind kind)
    {
        await using var site = await ParkTwoOfFiveAsync(kind);

        await site.Node.Part<SeriesActions>().RetryAsync(1, Admin);
        await site.DeliveredAsync();

        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 3, Parked: 2 }]);
    }

    [Theory]
    [InlineData(0xC000)]
    [InlineData(0xA700)]
    public async Task What_fails_without_ever_being_parked_can_be_dismissed_too(int status)
    {
        await using var site = new Site();
        site.Pacs.Answer = request => request.IsMar() ? status : 0;
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.DeliveredAsync();
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("deliveries WHERE failures > 0", 5);

        await site.Node.Part<SeriesActions>().DismissAsync(1, Admin);

        Assert.True(await site.MarTalliesAsync() is [{ Dismissed: 5, Total: 5 }]);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Images_are_counted_once_through_resends_and_late_slices(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        await site.SendAsync(Hip[..3]);
        await site.SettleAsync();
        await site.Node.Part<SeriesActions>().ResendAsync(1, "pacs", ResendScope.All, Admin);
        await site.DeliveredAsync();

        await site.SendAsync(Hip[2..]);
        await site.DeliveredAsync();
        Assert.True((await site.SeriesAsync()).Series.Deliveries is [{ Delivered: 5, Total: 5 }, { Delivered: 3, Total: 3, Missing: 2 }]);

        await site.SettleAsync();
        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 5, Total: 5, Missing: 0 }]);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task An_action_on_a_state_that_has_passed_does_nothing_and_says_what_changed(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Routes = [site.Settings.Routes[0] with { Review = true }] };
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.SettleAsync();
        var (review, seen) = (site.Node.Part<ReviewActions>(), (await site.SeriesAsync()).Stamp);

        await review.RejectAsync(1, 1, new("first", seen));
        var outcome = await review.ReleaseAsync(1, 1, new("second", seen));

        Assert.Equal(ActionStatus.Stale, outcome.Status);
        Assert.Contains("first: Rejected", outcome.Message);
        Assert.True(await site.MarTalliesAsync() is [{ Withdrawn: 5, Total: 5 }]);
    }

    [Fact]
    public async Task Dismiss_gives_up_nothing_that_failed_after_its_user_looked()
    {
        await using var site = await ParkTwoOfFiveAsync(LedgerKind.Sqlite);
        var actions = site.Node.Part<DestinationActions>();
        var seen = (await actions.PreviewDismissalAsync("pacs")).Stamp;
        site.Pacs.Answer = _ => 0xC000;
        await site.SendAsync([Scans.Report("later")]);
        await site.UntilCountAsync("deliveries WHERE failure IS NOT NULL", 3);

        Assert.Equal(ActionStatus.Stale, (await actions.DismissAsync("pacs", new("admin", seen))).Status);
        Assert.Equal(0, await site.CountAsync("deliveries WHERE state = 'Dismissed'"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_second_pull_sends_the_same_MAR_series_again(bool filesAreGone)
    {
        await using var site = new Site();
        await site.StartWithArchiveAsync(RetrieveMethod.Get, Hip);
        await site.PullAsync("A1");
        if (filesAreGone)
        {
            await site.AdvanceAsync(TimeSpan.FromDays(4));
            await Site.UntilAsync(() => site.SpoolFiles.Length == 0, "retention");
        }

        await site.PullAsync("A1");

        Assert.Equal(10, site.Derived.Count);
        Assert.Equal([5], site.MarSizes());
        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 5, Total: 5 }]);
    }

    private async Task<Site> ParkTwoOfFiveAsync(LedgerKind kind)
    {
        var site = await Site.StartAsync(databases, kind);
        List<string> images = [];
        site.Pacs.Answer = request =>
        {
            images.AddRange(request.IsMar() ? [request.SopInstanceUid] : []);
            return images.Take(2).Contains(request.SopInstanceUid) ? 0xC000 : 0;
        };
        await site.SendAsync(Hip);
        await site.SettleAsync();
        return site;
    }
}

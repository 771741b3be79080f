using MarNode.Dicom;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Operating;

public sealed class ReviewTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly DicomFile[] Hip = Scans.Ct("hip", 4);

    [SkippableTheory, OnBothLedgers]
    public async Task Originals_flow_and_the_corrected_series_waits_through_a_restart_until_it_is_released(LedgerKind kind)
    {
        await using var site = await HoldAsync(kind, Hip);
        await site.Node.DisposeAsync();
        await site.StartAsync();
        var monitor = site.Node.Part<NodeMonitor>();

        Assert.Equal((4, 0), (site.Stored.Count, site.Derived.Count));
        Assert.Equal(1, (await monitor.StatusAsync()).Corrections.Held);
        Assert.Equal(ReviewState.Held, Assert.Single((await monitor.SearchAsync(new SeriesQuery { Filter = SeriesFilter.Held })).Series).Review);

        var outcomes = await Task.WhenAll(Review(site).ReleaseAsync(1, null, new("reviewer")), Review(site).ReleaseAsync(1, null, new("reviewer")));
        await site.DeliveredAsync();

        Assert.Equal("Released 4 objects of li to pacs.", Assert.Single(outcomes, outcome => outcome.Status == ActionStatus.Done).Message);
        Assert.Equal(4, site.Derived.Count);
        Assert.Equal(1, await site.CountAsync("events WHERE kind = 'Release' AND actor = 'reviewer'"));
        Assert.Empty((await monitor.SearchAsync(new SeriesQuery { Filter = SeriesFilter.Held })).Series);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Held_images_outlast_the_retention_time_and_a_full_disk_and_rejected_ones_do_not(LedgerKind kind)
    {
        await using var site = await HoldAsync(kind, Hip);
        await site.SendAsync([Scans.Report("other")]);
        await site.DeliveredAsync();

        await site.AdvanceAsync(TimeSpan.FromDays(400));
        await site.UntilCountAsync("series", 1);
        Assert.Equal(8, await site.CountAsync("instances WHERE file IS NOT NULL"));

        site.Apply(site.Settings with { Spool = new SpoolSettings { MinFreeMegabytes = int.MaxValue } });
        await site.UntilNoneAsync("instances WHERE file IS NOT NULL AND job_id IS NULL");
        Assert.Equal(4, await site.CountAsync("instances WHERE file IS NOT NULL"));

        await Review(site).RejectAsync(1, null, new("reviewer"));
        await Site.UntilAsync(() => site.SpoolFiles.Length == 0, "the rejected images to go");
        Assert.Empty(site.Derived);
    }

    [Fact]
    public async Task Neither_a_resend_nor_another_correction_gets_past_the_review()
    {
        await using var site = await HoldAsync(LedgerKind.Sqlite, Hip);
        var actions = site.Node.Part<SeriesActions>();

        var resend = await actions.ResendAsync(1, "pacs", ResendScope.Corrected, new("reviewer"));
        await actions.ResendAsync(1, "pacs", ResendScope.All, new("reviewer"));
        await actions.CorrectAsync(1, "nmar", "pacs", new("reviewer"));
        await site.SettleAsync();

        Assert.Equal(ActionOutcome.Refused("The corrected images of this series have not been released."), resend);
        Assert.Empty(site.Derived);

        await Review(site).RejectAsync(1, correction: 1, new("reviewer"));
        await Review(site).ReleaseAsync(1, null, new("reviewer"));
        await site.DeliveredAsync();
        Assert.Equal(4, site.Derived.Count);
        Assert.All(site.Derived, image => Assert.Contains("pipeline nmar", image.GetString(DicomTag.DerivationDescription)));
    }

    [Fact]
    public async Task Slices_that_came_after_the_reviewer_looked_stay_held()
    {
        await using var site = await HoldAsync(LedgerKind.Sqlite, Hip[..3]);
        await site.SendAsync(Hip[3..]);
        await site.SettleAsync();

        await Review(site).ReleaseAsync(1, correction: 1, new("reviewer"));
        await site.DeliveredAsync();

        Assert.Equal(3, site.Derived.Count);
        Assert.Equal(["Released", "Held"], await site.QueryAsync<string>("SELECT review FROM jobs ORDER BY id"));
    }

    [Fact]
    public async Task A_rejection_covers_late_slices_and_is_taken_back_only_by_name()
    {
        await using var site = await HoldAsync(LedgerKind.Sqlite, Hip[..3]);
        await Review(site).RejectAsync(1, null, new("reviewer"));
        await site.SendAsync(Hip[3..]);
        await site.SettleAsync();

        Assert.Equal(ActionStatus.Refused, (await Review(site).ReleaseAsync(1, null, new("reviewer"))).Status);
        Assert.Empty(site.Derived);

        await Review(site).ReleaseAsync(1, correction: 2, new("reviewer"));
        await site.DeliveredAsync();
        Assert.Equal(4, site.Derived.Count);
    }

    [Fact]
    public async Task Images_of_a_series_that_came_again_under_another_patient_are_not_released()
    {
        await using var site = await HoldAsync(LedgerKind.Sqlite, Hip);
        await site.SendAsync(Hip.Select(slice => slice.With(DicomTag.PatientID, "the right one")));
        await site.SettleAsync();

        var outcome = await Review(site).ReleaseAsync(1, null, new("reviewer"));
        await Review(site).ReleaseAsync(2, null, new("reviewer"));
        await site.DeliveredAsync();

        Assert.Equal(ActionStatus.Refused, outcome.Status);
        Assert.Equal(Enumerable.Repeat("the right one", 4), site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
    }

    private static ReviewActions Review(Site site) => site.Node.Part<ReviewActions>();

    private async Task<Site> HoldAsync(LedgerKind kind, DicomFile[] slices)
    {
        var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Routes = [site.Settings.Routes[0] with { Review = true }] };
        await site.StartAsync();
        await site.SendAsync(slices);
        await site.SettleAsync();
        return site;
    }
}

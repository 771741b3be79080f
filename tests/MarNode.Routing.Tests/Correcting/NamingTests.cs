using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Retrieving;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Correcting;

public sealed class NamingTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly DicomFile[] Hip = Priors.Series("A1", "Hip", slices: 3).With(DicomTag.SeriesNumber, "7");

    [SkippableTheory, OnBothLedgers]
    public async Task A_route_names_its_series_and_late_slices_keep_that_name(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var route = site.Settings.Routes[0] with { SeriesDescriptionSuffix = "no streaks", SeriesNumberOffset = 50 };
        site.Settings = site.Settings with { Routes = [route] };
        await site.StartAsync();
        await site.SendAsync(Hip[..2]);
        await site.SettleAsync();

        site.Apply(site.Settings with { Routes = [route with { SeriesDescriptionSuffix = "new" }] });
        await site.SendAsync(Hip[2..]);
        await site.SettleAsync();
        await site.Node.Part<SeriesActions>().CorrectAsync(1, "nmar", null, new("tester"));
        await site.SettleAsync();

        Assert.Equal([(57, "Hip no streaks", 3), (107, "Hip new 2 (nmar)", 3)], SeriesList(site));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Two_routes_that_correct_one_source_give_two_names(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var match = new Dictionary<string, IReadOnlyList<string>> { ["CallingAeTitle"] = ["OTHER"] };
        var other = site.Settings.Routes[0] with { Name = "other", Match = match, Pipeline = "nmar" };
        site.Settings = site.Settings with { Routes = [other, site.Settings.Routes[0]], Workers = 4 };
        await site.StartAsync();

        await site.SendAsync(Hip);
        await site.SendAsync(Hip, from: "OTHER");
        await site.SettleAsync();

        Assert.Equal([1007, 2007], SeriesList(site).Select(series => series.Number));
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, "1007", new[] { 2007, 3007 })]
    [InlineData(LedgerKind.Sqlite, "7", new[] { 1007, 2007 })]
    [InlineData(LedgerKind.PostgreSql, "7", new[] { 1007, 2007 })]
    public async Task Numbers_of_the_study_are_avoided_even_by_two_corrections_at_once(LedgerKind kind, string otherNumber, int[] numbers)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Workers = 4 };
        var (begun, bothHaveBegun) = (0, new TaskCompletionSource());
        site.BeforeCorrection = (_, _) =>
            Interlocked.Increment(ref begun) == 2 ? Task.Run(bothHaveBegun.SetResult, CancellationToken.None) : bothHaveBegun.Task;
        await site.StartAsync();

        await site.SendAsync([.. Hip, .. Priors.Series("A1", "Knee", slices: 3).With(DicomTag.SeriesNumber, otherNumber)]);
        await site.SettleAsync();

        Assert.Equal(numbers, SeriesList(site).Select(series => series.Number));
        Assert.Equal(3, begun);
    }

    [Fact]
    public async Task A_series_whose_number_changes_half_way_gets_one_number_also_for_late_slices()
    {
        await using var site = new Site();
        await site.StartAsync();

        await site.SendAsync([Hip[0], Hip[1].With(DicomTag.SeriesNumber, "6")]);
        await site.SettleAsync();
        await site.SendAsync([Hip[2].With(DicomTag.SeriesNumber, "8")]);
        await site.SettleAsync();

        Assert.Equal([(1007, "Hip MAR", 3)], SeriesList(site));
    }

    [Fact]
    public async Task A_prior_avoids_the_numbers_of_series_that_were_not_pulled()
    {
        await using var site = new Site();
        await site.StartWithArchiveAsync(RetrieveMethod.Get, [.. Hip, .. Priors.Series("A1", "Coronal").With(DicomTag.SeriesNumber, "1007")]);

        await site.PullAsync(new MarNode.Routing.Retrieving.PullRequest { AccessionNumber = "A1", SeriesUid = Hip.SeriesUid() });

        Assert.Equal([(2007, "Hip MAR", 3)], SeriesList(site));
    }

    [Fact]
    public async Task A_name_stays_taken_when_the_history_has_forgotten_its_series()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.SettleAsync();
        await site.AdvanceAsync(TimeSpan.FromDays(400));
        await site.UntilNoneAsync("series");

        site.Apply(site.Settings with { Routes = [site.Settings.Routes[0] with { Pipeline = "nmar" }] });
        await site.SendAsync(Hip);
        await site.SettleAsync();

        Assert.Equal([(1007, "Hip MAR", 3), (2007, "Hip MAR 2 (nmar)", 3)], SeriesList(site));
    }

    [Fact]
    public async Task A_series_that_an_earlier_release_made_counts_as_the_first()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.SettleAsync();
        await site.Ledger.WriteAsync(session => session.Execute("DELETE FROM derived_series; UPDATE jobs SET output = NULL"));

        await site.Node.Part<SeriesActions>().CorrectAsync(1, "nmar", null, new("tester"));
        await site.SettleAsync();

        Assert.Equal([1007, 2007], SeriesList(site).Select(series => series.Number));
    }

    [Fact]
    public async Task A_series_in_the_archive_is_not_taken_for_a_correction_by_its_number_and_description()
    {
        await using var site = new Site();
        var earlier = Priors.Series("A1", "Hip MAR").With(DicomTag.SeriesNumber, "1007");
        await site.StartWithArchiveAsync(RetrieveMethod.Get, [.. Hip, .. earlier]);

        await site.PullAsync(new MarNode.Routing.Retrieving.PullRequest { AccessionNumber = "A1", SeriesUid = Hip.SeriesUid() });

        Assert.Equal([(2007, "Hip MAR", 3)], SeriesList(site));
    }

    private static (int Number, string Description, int Images)[] SeriesList(Site site) =>
    [
        .. site.Derived
            .CountBy(image => (image.GetString(DicomTag.SeriesInstanceUID), image.GetInt32(DicomTag.SeriesNumber), image.GetString(DicomTag.SeriesDescription)))
            .Select(series => (series.Key.Item2!.Value, series.Key.Item3!, series.Value))
            .Order(),
    ];
}

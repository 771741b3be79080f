using MarNode.Dicom;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Correcting;

/// <summary>However a series arrives, the PACS ends with one whole derived series.</summary>
public sealed class CompletionTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Series_sent_shuffled_and_interleaved_over_three_associations_are_corrected_once(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        DicomFile[] all = [.. Scans.Ct("hip", 6, withMetal: 3), .. Scans.Ct("chest", 6, withMetal: 0)];
        new Random(1).Shuffle(all);

        await Task.WhenAll(all.Chunk(4).Select(part => site.SendAsync(part)));
        await site.SettleAsync();

        AssertOneWholeSeries(site, 6);
        Assert.Equal([("chest", "NoMetal"), ("hip", "Corrected")], await site.QueryAsync<(string, string)>("SELECT description, state FROM series ORDER BY description"));
        var report = JobReport.FromJson(Assert.Single(await site.QueryAsync<string>("SELECT report FROM jobs WHERE state = 'Corrected'")));
        Assert.Equal(site.Derived.Select(image => image.GetString(DicomTag.SOPInstanceUID)), report.Slices.Select(slice => slice.DerivedUid));
        Assert.Equal(3, report.Slices.Count(slice => slice.StreaksBefore is not null));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Each_slice_starts_the_quiet_time_anew(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);

        foreach (var slice in Scans.Ct("hip", 4))
        {
            await site.SendAsync([slice]);
            await site.AdvanceAsync(TimeSpan.FromSeconds(site.Settings.Series.QuietSeconds / 2));
            Assert.Null(await site.Ledger.WriteAsync(session => JobQueue.Claim(session, "probe", "lease", 1000, site.Settings.Series)));
        }

        await site.SettleAsync();
        Assert.Equal(1, await site.CountAsync("jobs"));
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, true)]
    [InlineData(LedgerKind.PostgreSql, true)]
    [InlineData(LedgerKind.Sqlite, false)]
    public async Task A_gap_extends_the_wait_until_it_is_filled_or_the_limit_passes(LedgerKind kind, bool filled)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 5);

        await site.SendAsync([slices[0], slices[1], slices[3], slices[4]]);
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("series WHERE state = 'Waiting' AND reason LIKE '%missing%'", 1);
        await (filled ? site.SendAsync([slices[2]]) : site.AdvanceAsync(TimeSpan.FromSeconds(2 * site.Settings.Series.QuietSeconds)));
        await site.SettleAsync();

        AssertOneWholeSeries(site, filled ? 5 : 4);
        Assert.Equal(1, await site.CountAsync("jobs"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Late_slices_join_the_derived_series_even_after_the_route_has_changed(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 6, withMetal: 4);
        await site.SendAsync(slices[..3]);
        await site.SettleAsync();

        site.Apply(site.Settings with { Routes = [site.Settings.Routes[0] with { Pipeline = "nmar" }] });
        await site.SendAsync(slices[3..]);
        await site.SettleAsync();

        AssertOneWholeSeries(site, 6);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Slices_that_arrive_during_the_correction_are_added_after_it(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 5);
        site.BeforeCorrection = async (request, _) =>
        {
            if (request.Sources.Count == 3)
            {
                await site.SendAsync(slices[3..]);
                await site.PassQuietTimeAsync();
            }
        };

        await site.SendAsync(slices[..3]);
        await site.SettleAsync();

        AssertOneWholeSeries(site, 5);
    }

    [Fact]
    public async Task Late_slices_with_the_only_metal_bring_the_whole_series()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 5, withMetal: 2);

        await site.SendAsync(slices[2..]);
        await site.SettleAsync();
        await site.SendAsync(slices[..2]);
        await site.SettleAsync();

        AssertOneWholeSeries(site, 5);
    }

    [Fact]
    public async Task Late_slices_without_metal_complete_a_series_whose_files_are_gone()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 5, withMetal: 3);
        await site.SendAsync(slices[..3]);
        await site.SettleAsync();
        await site.AdvanceAsync(TimeSpan.FromDays(4));
        await Site.UntilAsync(() => site.SpoolFiles.Length == 0, "retention");

        await site.SendAsync(slices[3..]);
        await site.SettleAsync();

        AssertOneWholeSeries(site, 5);
    }

    [Fact]
    public async Task Late_metal_in_a_series_whose_files_are_gone_waits_for_the_whole_series()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 5, withMetal: 2);
        await site.SendAsync(slices[2..]);
        await site.SettleAsync();
        await site.AdvanceAsync(TimeSpan.FromDays(4));
        await Site.UntilAsync(() => site.SpoolFiles.Length == 0, "retention");

        await site.SendAsync(slices[..2]);
        await site.SettleAsync();
        Assert.Empty(site.Derived);

        await site.SendAsync(slices);
        await site.SettleAsync();
        AssertOneWholeSeries(site, 5);
    }

    [Fact]
    public async Task A_late_slice_reaches_every_derived_series_while_one_runs_and_another_waits()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 5);
        await site.SendAsync(slices[..3]);
        await site.SettleAsync();
        var again = new JobPlan(Recipe.Create("nmar", new Dictionary<string, string>(), 2800), ["pacs"]);
        await site.Ledger.WriteAsync(session => JobQueue.Add(session, 1, again, new JobSchedule(0, 0, 3), requestedBy: "admin"));
        await site.SettleAsync();
        var late = new Queue<DicomFile>(slices[4..]);
        site.BeforeCorrection = async (_, _) =>
        {
            if (late.TryDequeue(out var slice))
            {
                await site.SendAsync([slice]);
                await site.PassQuietTimeAsync();
            }
        };

        await site.SendAsync([slices[3]]);
        await site.SettleAsync();

        Assert.Equal([5, 5], site.Derived.CountBy(image => image.GetString(DicomTag.SeriesInstanceUID)!).Select(series => series.Value));
    }

    [Fact]
    public async Task Late_slices_join_a_derived_series_whose_UID_another_release_has_made()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 4);
        await site.SendAsync(slices[..2]);
        await site.SettleAsync();
        var uid = site.Derived[0].GetString(DicomTag.SeriesInstanceUID);
        await site.Ledger.WriteAsync(session => session.Execute("UPDATE mar_series SET uid = '2.25.1' WHERE uid = @uid", new { uid }));

        await site.SendAsync(slices[2..]);
        await site.SettleAsync();

        Assert.Equal(["2.25.1", "2.25.1"], site.Derived[2..].Select(image => image.GetString(DicomTag.SeriesInstanceUID)));
    }

    [Fact]
    public async Task An_instance_that_comes_twice_in_different_syntaxes_counts_once()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 3);

        await site.SendAsync([.. slices, .. slices.Select(slice => new DicomFile(slice.Dataset, DicomTransferSyntax.ImplicitVRLittleEndian))]);
        await site.SettleAsync();

        AssertOneWholeSeries(site, 3);
        Assert.Equal([3], await site.QueryAsync<int>("SELECT instance_count FROM series"));
    }

    [Fact]
    public async Task A_node_beside_the_PACS_returns_only_corrections()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Routes = [new RouteSettings { Pipeline = "li", SendCorrectedTo = ["pacs"] }] };
        await site.StartAsync();

        await site.SendAsync([.. Scans.Ct("hip", 3), Scans.Report("dose")], from: "PACS");
        await site.SettleAsync();

        AssertOneWholeSeries(site, 3);
        Assert.Equal(3, site.Stored.Count);
    }

    [Fact]
    public async Task A_series_that_comes_by_two_routes_gives_the_PACS_one_correction()
    {
        await using var site = new Site();
        var second = site.Settings.Routes[0] with { Name = "again", Match = new Dictionary<string, IReadOnlyList<string>> { ["CallingAeTitle"] = ["PACS"] } };
        site.Settings = site.Settings with { Routes = [second, site.Settings.Routes[0]] };
        await site.StartAsync();

        await site.SendAsync(Scans.Ct("hip", 3));
        await site.SendAsync(Scans.Ct("hip", 3), from: "PACS");
        await site.SettleAsync();

        AssertOneWholeSeries(site, 3);
        Assert.Equal(6, site.Stored.Count);
    }

    private static void AssertOneWholeSeries(Site site, int slices)
    {
        var derived = site.Derived;
        Assert.Equal(slices, derived.Count);
        Assert.Equal(slices, derived.Select(image => image.GetInt32(DicomTag.InstanceNumber)).Distinct().Count());
        Assert.Single(derived.Select(image => image.GetString(DicomTag.SeriesInstanceUID)).Distinct());
    }
}

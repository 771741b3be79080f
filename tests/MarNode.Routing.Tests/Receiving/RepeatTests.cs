using MarNode.Dicom;

namespace MarNode.Routing.Tests.Receiving;

/// <summary>Objects that come more than once: by accident, on purpose, or round a loop.</summary>
public sealed class RepeatTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task A_series_that_arrives_twice_at_once_and_again_later_is_corrected_once(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);

        await Task.WhenAll(site.SendAsync(Scans.Ct("hip", 4)), site.SendAsync(Scans.Ct("hip", 4)));
        await site.SettleAsync();
        await site.SendAsync(Scans.Ct("hip", 4));
        await site.SettleAsync();

        Assert.Equal(4, site.Derived.Count);
        Assert.Equal(1, await site.CountAsync("jobs"));
        Assert.Equal([(4, 8)], await site.QueryAsync<(int, int)>("SELECT instance_count, repeat_count FROM series"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Other_content_under_a_known_UID_is_forwarded_but_not_corrected_again(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 2);
        await site.SendAsync(slices);
        await site.SettleAsync();

        var amended = slices[0].With(DicomTag.PatientName, "Amended^Name");
        await site.SendAsync([amended]);
        await site.SettleAsync();

        Assert.Equal(amended.Bytes(), site.Stored[^1].Dataset);
        Assert.Equal(2, site.Derived.Count);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_newer_version_never_overtakes_an_older_one_that_is_being_retried(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var (older, newer) = (Scans.Report("a", content: "old"), Scans.Report("a", content: "the newer"));
        var busy = true;
        site.Pacs.Answer = request => busy && request.Dataset.SequenceEqual(older.Bytes()) ? 0xA700 : 0;

        await site.SendAsync([older, newer, Scans.Report("b")]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
        busy = false;
        await site.DeliveredAsync();

        Assert.Equal([Scans.Report("b").Bytes(), older.Bytes(), newer.Bytes()], site.Stored.Select(stored => stored.Dataset));
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, "PACS", true)]
    [InlineData(LedgerKind.Sqlite, "PACS", false)]
    [InlineData(LedgerKind.PostgreSql, "PACS", true)]
    public async Task What_the_PACS_sends_back_is_neither_forwarded_nor_corrected_again(LedgerKind kind, string callingAeTitle, bool stamped)
    {
        await using var site = await Site.StartAsync(databases, kind);
        await site.SendAsync(Scans.Ct("hip", 3));
        await site.SettleAsync();

        var returned = site.Stored.Select(stored => new DicomFile(Scans.Parse(stored))).Select(file => stamped ? file.With(DicomTag.InstitutionName, "Archived") : file);
        await site.SendAsync(returned, from: callingAeTitle);
        await site.SettleAsync();

        Assert.Equal(6, site.Stored.Count);
        Assert.Contains((await site.SeriesAsync()).Timeline, entry => entry.Kind == "Returned");
        Assert.Equal(1, await site.CountAsync("jobs"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task What_a_workstation_sends_just_after_the_scanner_is_forwarded(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        await site.SendAsync(Scans.Ct("hip", 3));
        await site.SettleAsync();

        await site.SendAsync(site.Stored.Select(stored => new DicomFile(Scans.Parse(stored))), from: "WORKSTATION");
        await site.SettleAsync();

        Assert.Equal((12, 1), (site.Stored.Count, await site.CountAsync("jobs")));
        Assert.Empty(await site.ProblemsAsync());
    }

    [Fact]
    public async Task An_operators_resend_goes_through_but_a_loop_ends_and_is_shown()
    {
        await using var site = new Site();
        await site.StartAsync();

        for (var round = 0; round < 8; round++)
        {
            await site.SendAsync([Scans.Report("a")]);
            await site.DeliveredAsync();
        }

        Assert.Equal(5, site.Stored.Count);
        Assert.Equal(["A routing loop was stopped in the last hour."], await site.ProblemsAsync());

        await site.AdvanceAsync(TimeSpan.FromMinutes(11));
        await site.SendAsync([Scans.Report("a")], from: "WORKSTATION");
        await site.DeliveredAsync();
        Assert.Equal(6, site.Stored.Count);
    }

    [Fact]
    public async Task A_resend_is_kept_when_the_queued_copy_is_lost()
    {
        await using var site = new Site();
        site.Pacs.Answer = _ => 0xA700;
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        File.Delete(site.SpoolFiles[0]);

        await site.SendAsync([Scans.Report("a")]);
        site.Pacs.Answer = _ => 0;
        await site.DeliveredAsync();

        Assert.Contains(site.Stored, stored => stored.SopInstanceUid == Scans.Report("a").Uid());
        Assert.Single(site.SpoolFiles);
    }

    [Fact]
    public async Task A_loop_that_changes_the_object_each_time_is_parked()
    {
        await using var site = new Site();
        await site.StartAsync();

        await site.SendAsync(Enumerable.Range(0, 11).Select(round => Scans.Report("a", content: $"round {round}")), from: "ROUTER");
        await site.DeliveredAsync();

        Assert.Equal(10, site.Stored.Count);
        Assert.Contains("loop", Assert.Single(await site.QueryAsync<string>("SELECT reason FROM deliveries WHERE state = 'Parked'")));
    }
}

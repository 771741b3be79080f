using MarNode.Dicom;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Tests.Retrieving;

namespace MarNode.Routing.Tests.Receiving;

/// <summary>A MAR series belongs to one revision of its source.</summary>
public sealed class RevisionTests(Databases databases) : IClassFixture<Databases>
{
    private const string Alert = "An outdated MAR series of series 1 has gone to pacs.";

    private static readonly DicomFile[] Hip = Priors.Series("A1", slices: 3);

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, false)]
    [InlineData(LedgerKind.Sqlite, true)]
    [InlineData(LedgerKind.PostgreSql, false)]
    public async Task A_queued_MAR_series_is_never_sent_under_a_patient_that_has_been_put_right(LedgerKind kind, bool hasNewUids)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var destinations = site.Node.Part<DestinationActions>();
        await destinations.PauseAsync("pacs", new("admin"));
        await site.SendAsync(Hip);
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("deliveries", 6);

        var right = Hip.With(DicomTag.PatientID, "RIGHT");
        await site.SendAsync(hasNewUids ? right.With(DicomTag.StudyInstanceUID, "2.25.1").With(DicomTag.SeriesInstanceUID, "2.25.2") : right);
        await destinations.ResumeAsync("pacs", new("admin"));
        await site.SettleAsync();

        Assert.Equal(["RIGHT", "RIGHT", "RIGHT"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
        Assert.True(await site.MarTalliesAsync() is [{ Outdated: true, Delivered: 0, Withdrawn: 3 }]);
        Assert.DoesNotContain(Alert, await site.ProblemsAsync());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    public async Task A_pull_that_began_before_the_patient_was_put_right_does_not_turn_that_round(int clockStepHours)
    {
        await using var site = new Site();
        DicomFile[] held = [.. Hip], right = Hip.With(DicomTag.PatientID, "RIGHT");
        var archive = await site.StartWithArchiveAsync(RetrieveMethod.Get, held);
        await site.SendAsync(Hip);
        await site.DeliveredAsync();
        archive.Decide = async (retrieval, index) =>
        {
            if ((retrieval, index) == (0, 0))
            {
                await site.AdvanceAsync(TimeSpan.FromHours(clockStepHours));
                await site.Node.Part<ClockWatch>().LookAsync();
                await site.SendAsync(right);
                await site.DeliveredAsync();
                right.CopyTo(held, 0);
            }

            return Fate.Sent;
        };

        await site.QueueAsync(new PullRequest { AccessionNumber = "A1" });
        await site.UntilNoneAsync("pulls WHERE finished_at IS NULL");
        await site.SettleAsync();

        Assert.Equal(1, await site.CountAsync("events WHERE kind = 'Replaced'"));
        Assert.Equal(["RIGHT"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)).Distinct());
    }

    [Fact]
    public async Task A_batch_that_is_on_its_way_stops_when_its_MAR_series_is_outdated()
    {
        await using var site = new Site();
        var news = new Queue<DicomFile[]>([Hip.With(DicomTag.PatientID, "RIGHT")]);
        site.Pacs.Answer = request => request.IsMar() && news.TryDequeue(out var right) ? Take(site.SendAsync(right)) : 0;
        await site.StartAsync();

        await site.SendAsync(Hip);
        await site.SettleAsync();
        await site.SettleAsync();

        Assert.Equal([1, 3], site.MarSizes());
        Assert.True(await site.MarTalliesAsync() is [{ Delivered: 1, Withdrawn: 2 }]);
        Assert.Contains(Alert, await site.ProblemsAsync());

        static int Take(Task sending)
        {
            sending.Wait();
            return 0;
        }
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, "pixels")]
    [InlineData(LedgerKind.PostgreSql, "pixels")]
    [InlineData(LedgerKind.Sqlite, "one slice")]
    [InlineData(LedgerKind.Sqlite, "rescale")]
    [InlineData(LedgerKind.Sqlite, "side")]
    public async Task Other_content_makes_a_new_MAR_series_and_an_alert_that_lasts_until_it_is_acknowledged(LedgerKind kind, string change)
    {
        await using var site = await Site.StartAsync(databases, kind);
        await site.SendAsync(Hip);
        await site.SettleAsync();

        await site.SendAsync(change switch
        {
            "pixels" => Hip.Select(OtherPixels),
            "one slice" => [OtherPixels(Hip[1])],
            "rescale" => Hip.With(DicomTag.RescaleIntercept, "10"),
            _ => Hip.With(DicomTag.Laterality, "L"),
        });
        await site.SettleAsync();
        await site.AdvanceAsync(TimeSpan.FromDays(2));
        await site.Node.Part<Membership>().RenewAsync();

        var detail = await site.SeriesAsync();
        Assert.Equal([3, 3], site.MarSizes());
        Assert.Equal([(2, false), (1, true)], detail.Corrections.Select(run => (run.Revision!.Value, run.Outdated)));
        Assert.True(detail.Series is { Revision: 2, Objects: 3, Deliveries: [{ Delivered: 3, Total: 3 }, { Outdated: true }, { Outdated: false }] });
        Assert.Equal([Alert], await site.ProblemsAsync());
        await site.Node.Part<SeriesActions>().AcknowledgeAsync(1, new("admin"));
        Assert.Empty(await site.ProblemsAsync());
    }

    [Fact]
    public async Task Another_encoding_is_no_other_content_even_after_the_files_have_gone()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.SettleAsync();
        await site.UntilCountAsync("instances WHERE content IS NOT NULL", 3);
        await site.AdvanceAsync(TimeSpan.FromDays(4));
        await Site.UntilAsync(() => site.SpoolFiles.Length == 0, "retention");

        var stamped = Hip.With(DicomTag.InstitutionName, "Elsewhere");
        await site.SendAsync(stamped.Select(slice => new DicomFile(slice.Dataset, DicomTransferSyntax.ImplicitVRLittleEndian)), "WORKSTATION");
        await site.SettleAsync();

        Assert.Equal([3], site.MarSizes());
        Assert.True((await site.SeriesAsync()).Series is { Revision: 1, Deliveries: [{ Delivered: 3, Total: 3 }, { Missing: 0, Outdated: false }] });
    }

    [Fact]
    public async Task Other_content_never_joins_a_MAR_series_that_the_history_has_forgotten()
    {
        await using var site = new Site();
        await site.StartAsync();
        foreach (var slices in new[] { Hip, Hip, [.. Hip.Select(OtherPixels)] })
        {
            await site.SendAsync(slices);
            await site.SettleAsync();
            await site.AdvanceAsync(TimeSpan.FromDays(400));
            await site.UntilNoneAsync("series");
        }

        Assert.Equal([3, 3], site.MarSizes());
    }

    [Fact]
    public async Task A_PACS_that_passes_back_the_old_version_does_not_turn_the_change_round()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync([.. Hip, .. Hip.With(DicomTag.PatientID, "RIGHT")]);

        await site.SendAsync(Hip, from: "PACS");
        await site.SettleAsync();

        Assert.Equal(["RIGHT", "RIGHT", "RIGHT"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
    }

    [Fact]
    public async Task A_changed_object_that_the_PACS_calls_a_duplicate_is_shown_as_not_delivered()
    {
        await using var site = new Site();
        HashSet<string> held = [];
        site.Pacs.Answer = request => held.Add(request.SopInstanceUid) ? 0 : 0x0111;
        await site.StartAsync();
        await site.SendAsync(Hip);
        await site.DeliveredAsync();

        await site.SendAsync([Hip[0], Hip[1].With(DicomTag.InstitutionName, "Elsewhere"), OtherPixels(Hip[2])]);
        await site.DeliveredAsync();

        Assert.True((await site.SeriesAsync()).Series.Deliveries is [{ Delivered: 2, Parked: 1 }]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Slices_that_share_one_UID_are_all_forwarded_and_get_no_MAR_series(bool areNumbered)
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Priors.Series("A1", slices: 12).With(DicomTag.SOPInstanceUID, "2.25.1");

        await site.SendAsync(areNumbered ? slices : slices.With(DicomTag.InstanceNumber, ""));
        await site.SettleAsync();

        Assert.Equal((12, 0), (site.Stored.Count, site.Derived.Count));
        Assert.Contains("same SOP Instance UID", (await site.SeriesAsync()).Series.Reason);
    }

    private static DicomFile OtherPixels(DicomFile slice)
    {
        var pixels = slice.Dataset.GetBytes(DicomTag.PixelData).ToArray();
        pixels[0] ^= 1;
        return new DicomFile(slice.Dataset.Clone().SetBytes(DicomTag.PixelData, DicomVR.OW, pixels));
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Outlines;
using MarNode.Routing.Correcting;
using MarNode.Routing.Operating;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Correcting;

public sealed class RouteReformatTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly Asker Admin = new("admin");
    private static readonly DicomFile[] Hip = Scans.Ct("hip", 6);

    [SkippableTheory, OnBothLedgers]
    public async Task Late_slices_bring_whole_ones_and_a_withdrawal_names_them_all(LedgerKind kind)
    {
        await using var site = await StartAsync(kind, review: false);
        await site.SendAsync(Hip[..4]);
        await site.SettleAsync();
        await site.SendAsync(Hip[4..]);
        await site.SettleAsync();
        var made = site.Derived;

        await site.Node.Part<WithdrawAction>().RunAsync(1, correction: null, Admin);
        await site.DeliveredAsync();

        Assert.Equal(["hip MAR: 6 x 48", "hip MAR coronal 20 mm: 8 x 3", "hip MAR coronal 20 mm, 6 slices: 8 x 4"],
            Sizes(made));
        var note = Scans.Parse(site.Stored.Single(received => received.SopClassUid == RejectionNote.SopClassUid));
        var rejected =
            from series in note.GetItem(DicomTag.CurrentRequestedProcedureEvidenceSequence)!.GetSequence(
                DicomTag.ReferencedSeriesSequence)
            from image in series.GetSequence(DicomTag.ReferencedSOPSequence)
            select (series.GetString(DicomTag.SeriesInstanceUID), image.GetString(DicomTag.ReferencedSOPInstanceUID));
        Assert.Equal(made.Select(image => (image.GetString(DicomTag.SeriesInstanceUID),
            image.GetString(DicomTag.SOPInstanceUID))).Order(), rejected.Order());
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Under_review_they_wait_and_only_those_of_all_slices_go(LedgerKind kind)
    {
        await using var site = await StartAsync(kind, review: true, OutlineFormat.RtStruct);
        await site.SendAsync(Hip[..4]);
        await site.SettleAsync();
        await site.SendAsync(Hip[4..]);
        await site.SettleAsync();
        Assert.Equal(Hip.Length, site.Stored.Count);

        await site.Node.Part<ReviewActions>().ReleaseAsync(1, correction: null, Admin);
        await site.DeliveredAsync();

        Assert.Equal(["hip MAR: 6 x 48", "hip MAR coronal 20 mm, 6 slices: 8 x 4"], Sizes(site.Derived));
        var tally = (await site.SeriesAsync()).Series.Deliveries.Single(one => one.Corrected);
        Assert.Equal((6 + 8 + 1, 15, 15), (site.Stored.Count - Hip.Length, tally.Delivered, tally.Total));

        await site.Node.Part<SeriesActions>().ResendAsync(1, "pacs", ResendScope.Corrected, Admin);
        await site.DeliveredAsync();
        Assert.Equal(2 * 15, site.Stored.Count - Hip.Length);
    }

    [Fact]
    public async Task A_gap_is_the_reason_for_none_until_its_slice_comes()
    {
        await using var site = await StartAsync(LedgerKind.Sqlite, review: false);
        await site.SendAsync([.. Hip[..2], .. Hip[3..]]);
        for (var wait = 0; wait < 10; wait++)
        {
            await site.PassQuietTimeAsync();
        }

        await site.SettleAsync();
        Assert.Contains((await site.SeriesAsync()).Corrections[0].Warnings, warning =>
            warning.Contains("No reformats were made, because the volume has a gap"));
        Assert.Equal(["hip MAR: 5 x 48"], Sizes(site.Derived));

        await site.SendAsync([Hip[2]]);
        await site.SettleAsync();

        Assert.Equal(["hip MAR: 6 x 48", "hip MAR coronal 20 mm, 6 slices: 8 x 4"], Sizes(site.Derived));
    }

    [Fact]
    public async Task Late_slices_alone_make_none_when_an_earlier_image_is_gone()
    {
        await using var site = await StartAsync(LedgerKind.Sqlite, review: false);
        await site.SendAsync(Hip[..3]);
        await site.SettleAsync();
        var files = await site.QueryAsync<string>("SELECT file FROM instances WHERE source_uid <> sop_uid");
        File.Delete(site.Spool.PathOf(files[0]));
        var wire = new StringWriter();
        site.BeforeCorrection = (request, _) => Task.Run(() => WorkerMessages.Write(wire, request), CancellationToken.None);

        await site.SendAsync(Hip[3..]);
        await site.SettleAsync();

        Assert.Contains((await site.SeriesAsync()).Corrections[0].Warnings, warning => warning.Contains("have left the spool"));
        Assert.Equal(["hip MAR: 6 x 48", "hip MAR coronal 20 mm: 8 x 2"], Sizes(site.Derived));
        Assert.Null(WorkerMessages.Read<CorrectionRequest>(new StringReader($"{wire}")).Single().EarlierImages);
    }

    private static IEnumerable<string> Sizes(IEnumerable<DicomDataset> images) =>
        images.GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID))
            .Select(series =>
            $"{series.First().GetString(DicomTag.SeriesDescription)}: {series.Count()} x "
            + $"{series.First().GetInt32(DicomTag.Rows)}");

    private async Task<Site> StartAsync(LedgerKind kind, bool review, OutlineFormat outlines = OutlineFormat.None)
    {
        var site = await Site.CreateAsync(databases, kind);
        site.Settings =
            site.Settings with { Routes = [site.Settings.Routes[0] with { Reformats = ["coronal:20"], Review = review, Outlines = outlines }] };
        await site.StartAsync();
        return site;
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Derived;
using MarNode.Imaging.Outlines;
using MarNode.Routing.Operating;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Operating;

public sealed class WithdrawTests(Databases databases) : IClassFixture<Databases>
{
    private static readonly Asker Admin = new("admin");

    [SkippableTheory, OnBothLedgers]
    public async Task A_valid_note_names_what_the_destination_has_and_the_series_does_not_come_back_unseen(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Routes = [site.Settings.Routes[0] with { Outlines = OutlineFormat.Both }] };
        await site.StartAsync();
        var series = Array.ConvertAll(Scans.Ct("hip", 3), file =>
            file.With(DicomTag.SpecificCharacterSet, "ISO_IR 100").With(DicomTag.PatientName, "Müller^Jörg"));
        await site.SendAsync(series);
        await site.SettleAsync();
        var made = site.Stored.Skip(series.Length).Select(Scans.Parse).ToList();

        var outcome = await site.Node.Part<WithdrawAction>().RunAsync(1, correction: null, Admin);
        await site.DeliveredAsync();

        Assert.Contains("A rejection note goes to pacs.", outcome.Message);
        var note = Assert.Single(Notes(site));
        Assert.Equal(5, made.Count);
        Assert.Equal(made.Select(image => $"{image.GetString(DicomTag.SeriesInstanceUID)} {image.GetString(DicomTag.SOPInstanceUID)}"), Rejected(note));
        Assert.Equal("113037", note.GetItem(DicomTag.ConceptNameCodeSequence)!.GetString(DicomTag.CodeValue));
        Assert.All(
            [DicomTag.PatientName, DicomTag.PatientID, DicomTag.StudyInstanceUID],
            tag => Assert.Equal(made[0].GetString(tag), note.GetString(tag)));
        new DicomFile(note).Save(site.Folder["note.dcm"]);
        Assert.DoesNotContain("Error", (await ProcessResult.RunAsync(Require.Program("dciodvfy", "dicom3tools"), site.Folder["note.dcm"])).Error);
        Assert.Contains("Rejected for Patient Safety", (await ProcessResult.RunAsync(Require.Program("dsrdump", "dcmtk"), "+Pc", site.Folder["note.dcm"])).Succeeded().Output);
        Assert.Single(await site.ProblemsAsync());
        Assert.Equal(ActionStatus.Refused, (await site.Node.Part<WithdrawAction>().RunAsync(1, correction: null, Admin)).Status);
        Assert.Equal(ActionStatus.Refused, (await site.Node.Part<SeriesActions>().ResendAsync(1, "pacs", ResendScope.Corrected, Admin)).Status);

        await site.SendAsync(series);
        await site.SettleAsync();
        Assert.Equal(ReviewState.Held, (await site.SeriesAsync()).Corrections[0].Review);
        Assert.Equal(series.Length + made.Count + 1 + series.Length, site.Stored.Count);
    }

    [Fact]
    public async Task Withdrawn_on_its_way_it_stops_and_the_note_follows_the_image_on_the_wire()
    {
        await using var site = await Site.StartAsync(databases, LedgerKind.Sqlite);
        using var answer = new ManualResetEventSlim();
        var images = 0;
        site.Pacs.Answer = request => !request.IsMar() || ++images < 2 || answer.Wait(TimeSpan.FromMinutes(2)) ? 0 : 0xA700;
        await site.SendAsync(Scans.Ct("hip", 4));
        await site.PassQuietTimeAsync();
        await Site.UntilAsync(() => images == 2, "the second image");

        var withdrawing = site.Node.Part<WithdrawAction>().RunAsync(1, correction: 1, Admin);
        await site.UntilCountAsync("mar_series WHERE is_withdrawn", 1);
        answer.Set();
        await withdrawing;
        await site.DeliveredAsync();

        Assert.Equal([2], site.MarSizes());
        Assert.Equal(site.Derived.Select(image => image.GetString(DicomTag.SOPInstanceUID)), Rejected(Assert.Single(Notes(site))).Select(uids => uids.Split(' ')[1]));
        Assert.Equal(RejectionNote.SopClassUid, site.Stored[^1].SopClassUid);
    }

    private static IEnumerable<DicomDataset> Notes(Site site) =>
        site.Stored.Where(received => received.SopClassUid == RejectionNote.SopClassUid).Select(Scans.Parse);

    private static IEnumerable<string> Rejected(DicomDataset note) =>
        from series in note.GetItem(DicomTag.CurrentRequestedProcedureEvidenceSequence)!.GetSequence(DicomTag.ReferencedSeriesSequence)
        from image in series.GetSequence(DicomTag.ReferencedSOPSequence)
        select $"{series.GetString(DicomTag.SeriesInstanceUID)} {image.GetString(DicomTag.ReferencedSOPInstanceUID)}";
}

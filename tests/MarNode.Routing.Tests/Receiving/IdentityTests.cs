using MarNode.Dicom;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;

namespace MarNode.Routing.Tests.Receiving;

/// <summary>A series is patient, study and series together.</summary>
public sealed class IdentityTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory]
    [InlineData(LedgerKind.PostgreSql, "PatientID", "RIGHT")]
    [InlineData(LedgerKind.Sqlite, "PatientName", "Right^Name")]
    [InlineData(LedgerKind.Sqlite, "StudyInstanceUID", "2.25.7")]
    [InlineData(LedgerKind.Sqlite, "AccessionNumber", "A7")]
    [InlineData(LedgerKind.Sqlite, "PatientBirthDate", "19700101")]
    [InlineData(LedgerKind.Sqlite, "IssuerOfPatientID", "EAST")]
    public async Task A_series_that_comes_again_under_another_identity_gets_a_whole_derived_series_of_its_own(LedgerKind kind, string keyword, string value)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var tag = Tag(keyword);
        var slices = Scans.Ct("hip", 3);
        await site.SendAsync(slices[..2]);
        await site.SettleAsync();

        await site.SendAsync(Enumerable.Reverse(slices).Select(slice => slice.With(tag, value)));
        await site.SettleAsync();

        var series = site.Derived.GroupBy(image => image.GetString(DicomTag.SeriesInstanceUID)).ToList();
        Assert.Equal([(2, 0), (3, 3)], series.Select(images => (images.Count(), images.Count(image => image.GetString(tag) == value))));
        Assert.Equal(5, site.Derived.DistinctBy(image => image.GetString(DicomTag.SOPInstanceUID)).Count());
        var flagged = Assert.Single((await site.Node.Part<NodeMonitor>().SearchAsync(new SeriesQuery { Filter = SeriesFilter.Attention })).Series);
        Assert.Equal((1, 2), (flagged.Id, flagged.ReplacedBy));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task Two_patients_that_share_a_series_UID_and_arrive_at_once_stay_apart(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var implant = Scans.Ct("hip", 4);
        var other = Scans.Ct("chest", 4, withMetal: 0).Select(slice => slice
            .With(DicomTag.PatientID, "OTHER")
            .With(DicomTag.StudyInstanceUID, implant[0].Dataset.GetString(DicomTag.StudyInstanceUID)!)
            .With(DicomTag.SeriesInstanceUID, implant[0].Dataset.GetString(DicomTag.SeriesInstanceUID)!));

        await Task.WhenAll(implant.Concat(other).Select(slice => site.SendAsync([slice])));
        await site.SettleAsync();

        Assert.Equal(Enumerable.Repeat("PHANTOM", 4), site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
        Assert.Equal(
            [("OTHER", "NoMetal", 4), ("PHANTOM", "Corrected", 4)],
            await site.QueryAsync<(string, string, int)>("SELECT patient_id, state, instance_count FROM series WHERE replaced_by IS NULL ORDER BY 1"));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_correction_under_way_for_the_wrong_patient_is_never_sent(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 2);
        var resend = new Queue<DicomFile[]>([[.. slices.Select(slice => slice.With(DicomTag.PatientID, "RIGHT"))]]);
        site.BeforeCorrection = async (_, _) =>
        {
            if (resend.TryDequeue(out var right))
            {
                await site.SendAsync(right);
                await site.PassQuietTimeAsync();
            }
        };

        await site.SendAsync(slices);
        await site.SettleAsync();

        Assert.Equal(["RIGHT", "RIGHT"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
        Assert.Equal(ActionStatus.Refused, (await site.Node.Part<SeriesActions>().CorrectAsync(1, "nmar", null, new("admin"))).Status);
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, false)]
    [InlineData(LedgerKind.PostgreSql, true)]
    public async Task Part_of_a_series_under_the_right_patient_waits_for_the_rest_or_for_an_administrator(LedgerKind kind, bool restComes)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 3);
        DicomFile[] right = [.. slices.Select(slice => slice.With(DicomTag.PatientID, "RIGHT"))];
        await site.SendAsync([.. slices, .. right[..2]]);
        await site.SettleAsync();
        Assert.Empty(site.Derived);
        Assert.Equal(1, await site.CountAsync("series WHERE patient_id = 'RIGHT' AND reason LIKE '%have not come again%'"));

        await (restComes ? site.SendAsync(right[2..]) : site.Node.Part<SeriesActions>().CorrectAsync(2, "li", null, new("admin")));
        await site.SettleAsync();

        Assert.Equal(Enumerable.Repeat("RIGHT", restComes ? 3 : 2), site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
    }

    [Fact]
    public async Task A_correction_of_the_patient_that_is_taken_back_restores_the_first_series()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 2);

        await site.SendAsync([.. slices, .. slices.Select(slice => slice.With(DicomTag.PatientID, "MISTAKE")), .. slices]);
        await site.SettleAsync();

        Assert.Equal(["PHANTOM", "PHANTOM"], site.Derived.Select(image => image.GetString(DicomTag.PatientID)));
        Assert.Equal([null, 1], await site.QueryAsync<long?>("SELECT replaced_by FROM series ORDER BY id"));
    }

    [Theory]
    [InlineData("PatientName", 0)]
    [InlineData("PatientID", 0)]
    [InlineData("PatientID", 1)]
    [InlineData("StudyInstanceUID", 1)]
    public async Task A_slice_that_lacks_part_of_the_identity_does_not_split_its_series(string keyword, int index)
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 3);
        slices[index] = slices[index].With(Tag(keyword), "");

        await site.SendAsync(slices);

        Assert.Equal([("PHANTOM", "Phantom^MarNode", 3)], await site.QueryAsync<(string, string, int)>("SELECT patient_id, patient_name, instance_count FROM series"));
    }

    [Theory]
    [InlineData("PACS", "Coerced^Name")]
    [InlineData("SCANNER", "PHANTOM^MARNODE^^^")]
    public async Task A_name_that_the_PACS_has_coerced_or_that_is_only_spelt_otherwise_is_no_other_patient(string sender, string name)
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 2);
        await site.SendAsync(slices);
        await site.SettleAsync();

        await site.SendAsync(slices.Select(slice => slice.With(DicomTag.PatientName, name)), sender);
        await site.SettleAsync();

        Assert.Equal((1, 2), (await site.CountAsync("series"), site.Derived.Count));
    }

    private static DicomTag Tag(string keyword) => DicomTag.TryFromKeyword(keyword, out var tag) ? tag : throw new ArgumentException(keyword);
}

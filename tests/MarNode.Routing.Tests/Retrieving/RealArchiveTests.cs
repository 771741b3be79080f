using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Retrieving;

public sealed class RealArchiveTests(RealArchiveTests.SharedOrthanc shared) : IClassFixture<RealArchiveTests.SharedOrthanc>
{
    [SkippableTheory]
    [InlineData("Move")]
    [InlineData("Get")]
    [InlineData("Wado")]
    public async Task Of_a_study_in_Orthanc_only_the_correctable_CT_is_fetched_and_only_its_correction_goes_back(string way)
    {
        await using var site = await StartWithOrthancAsync(way);
        var orthanc = await shared.StartAsync();
        var axial = Priors.Series(way);
        await UploadAsync(site, orthanc, [
            .. axial,
            .. Priors.Series(way, "scout", 1).With(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER"),
            .. Priors.Series(way, "coronal", 1).With(DicomTag.ImageOrientationPatient, "1", "0", "0", "0", "0", "-1"),
            .. Priors.Series(way, "knee", 1).With(DicomTag.Modality, "MR"),
        ]);
        var before = await orthanc.CountInstancesAsync();

        var pulls = await site.PullAsync(way);

        Assert.Equal(
            ["axial Retrieved", "coronal Skipped", "scout Skipped"], pulls.Select(pull => $"{pull.Description} {pull.State}").Order());
        Assert.Equal(axial.Select(Scans.Uid).Order(), (await site.QueryAsync<string>("SELECT sop_uid FROM instances WHERE job_id IS NULL")).Order());
        Assert.Equal(axial.Length, await site.CountAsync("deliveries"));
        Assert.Equal(before + axial.Length, await orthanc.CountInstancesAsync());

        // The study now holds the MAR series too, which is known without fetching it.
        var again = (await site.PullAsync(new PullRequest { StudyUid = DicomUID.Derive(way) })).Skip(pulls.Count);
        Assert.Single(again, pull => pull.Reason!.Contains("own output"));
        Assert.Equal(axial.Length, await site.CountAsync("deliveries"));

        await site.PullAsync(new PullRequest { SeriesUid = axial.SeriesUid(), Pipeline = "NMAR" });
        Assert.Equal(before + (2 * axial.Length), await orthanc.CountInstancesAsync());
    }

    [SkippableTheory]
    [InlineData("Move")]
    [InlineData("Wado")]
    public async Task Orthanc_is_searched_by_name_ID_accession_number_and_date(string way)
    {
        await using var site = await StartWithOrthancAsync(way);
        var (first, second) = ($"{way} & 1", $"{way} & 2");
        await UploadAsync(site, await shared.StartAsync(), [
            .. Priors.Series(first, slices: 2).With(DicomTag.PatientName, $"Ødegård{way}^Åse").With(DicomTag.StudyDate, "20190301"),
            .. Priors.Series(second, slices: 1).With(DicomTag.PatientName, $"Ødegård{way}^Ola").With(DicomTag.StudyDate, "20190320"),
        ]);
        async Task<StudyList> FindAsync(StudyCriteria criteria) => (await site.Actions().FindAsync("PACS", criteria, new("tester"), default)).Found!;
        async Task<string> NumbersAsync(StudyCriteria criteria) => string.Join(", ", (await FindAsync(criteria)).Studies.Select(study => study.AccessionNumber));
        var family = new StudyCriteria { PatientName = $"Ødegård{way}" };

        Assert.Equal($"{second}, {first}", await NumbersAsync(family));
        Assert.Equal(first, await NumbersAsync(new() { PatientName = $"Ødegård{way}, Å" }));
        Assert.Equal(second, await NumbersAsync(new() { PatientId = $"patient of {second}" }));
        Assert.Equal(first, await NumbersAsync(new() { AccessionNumber = first }));
        Assert.Equal(first, await NumbersAsync(family with { Date = "2019-03-01" }));
        Assert.Equal(second, await NumbersAsync(family with { Date = "2019-03-02", Until = "20190331" }));
        Assert.Equal("No CT study matches.", (await FindAsync(family with { Date = "2001-01-01" })).Message);
        var study = Assert.Single((await FindAsync(new() { StudyUid = DicomUID.Derive(first) })).Studies);
        Assert.Equal(($"Ødegård{way}^Åse", new DateOnly(2019, 3, 1)), (study.PatientName, study.Date));
        Assert.Equal([("axial", 2)], study.Series!.Select(series => (series.Description, series.Objects ?? 0)));
        Assert.Equal(ActionStatus.NotFound, (await site.AskAsync(new() { SeriesUid = "1.2.3" })).Status);
    }

    [SkippableFact]
    public async Task An_Orthanc_that_has_a_wrong_port_for_the_node_gives_a_failure_that_says_what_to_check()
    {
        await using var site = await StartWithOrthancAsync("Move");
        var orthanc = await shared.StartAsync();
        site.Pacs.Script = _ => Task.CompletedTask;
        await orthanc.AddModalityAsync("node", "MARNODE", site.Pacs.Port);
        await UploadAsync(site, orthanc, Priors.Series("misdirected", slices: 1));

        var pull = Assert.Single(await site.PullAsync("misdirected"));

        Assert.Equal(PullState.Failed, pull.State);
        Assert.Matches("Nothing arrived.*knows the AE title MARNODE with this node's address and port", pull.Reason);
    }

    [SkippableTheory]
    [InlineData(RetrieveMethod.Move)]
    [InlineData(RetrieveMethod.Get)]
    public async Task A_series_is_pulled_from_dcmqrscp_which_tells_little_of_it(RetrieveMethod method)
    {
        await using var site = new Site();
        var axial = Priors.Series("A1");
        await using var pacs = await StartDcmtkAsync(site, method, "MARNODE", [
            .. axial, .. Priors.Series("A1", "scout", 1).With(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER"), .. Priors.Series("A2", slices: 1),
        ]);

        var (_, found) = await site.Actions().FindAsync("pacs", new() { Date = "2024-05-31" }, new("tester"), default);
        var pulls = await site.PullAsync("A1");

        Assert.Equal(["A1", "A2"], found!.Studies.Select(study => study.AccessionNumber).Order());
        Assert.Equal([PullState.Retrieved, PullState.Skipped], pulls.Select(pull => pull.State).Order());
        Assert.Contains(pulls, pull => pull.Reason!.Contains("localizer"));
        Assert.Equal((axial.Length, axial.Length), (await site.CountAsync("deliveries"), pacs.Files.Length - 6));

        await site.PullAsync(new PullRequest { SeriesUid = axial.SeriesUid(), Pipeline = "nmar" });
        Assert.Equal(2 * axial.Length, pacs.Files.Length - 6);
    }

    [SkippableFact]
    public async Task A_move_destination_that_dcmqrscp_does_not_know_fails_at_once_with_the_cure()
    {
        await using var site = new Site();
        await using var pacs = await StartDcmtkAsync(site, RetrieveMethod.Move, "ELSEWHERE", Priors.Series("A1", slices: 1));

        var pull = Assert.Single(await site.PullAsync("A1"));

        Assert.Equal((PullState.Failed, 1), (pull.State, pull.Tries));
        Assert.Matches(@"A801 \(move destination unknown.*AE title MARNODE.*Retrieve to Get", pull.Reason);
    }

    private static string[] Save(Site site, DicomFile[] files) => Array.ConvertAll(files, file =>
    {
        file.Save(site.Folder[$"{file.Uid()}.dcm"]);
        return site.Folder[$"{file.Uid()}.dcm"];
    });

    private static async Task UploadAsync(Site site, Orthanc orthanc, DicomFile[] files)
    {
        foreach (var path in Save(site, files))
        {
            await orthanc.UploadAsync(path);
        }
    }

    private static async Task<DcmQrScp> StartDcmtkAsync(Site site, RetrieveMethod method, string knownTitle, DicomFile[] files)
    {
        var port = Loopback.FreePort();
        site.SetDestination("pacs", Site.Destination(DcmQrScp.AeTitle, port) with { Retrieve = method, EchoSeconds = 0 });
        var node = await site.StartAsync();
        var pacs = await DcmQrScp.StartAsync(site.Folder["pacs"], port, knownTitle, node.Port!.Value);
        await Dcmtk.StoreAsync(port, DcmQrScp.AeTitle, Save(site, files));
        return pacs;
    }

    private async Task<Site> StartWithOrthancAsync(string way)
    {
        var orthanc = await shared.StartAsync();
        var site = new Site();
        site.SetDestination(
            "pacs",
            way == "Wado"
                ? new DestinationSettings { Url = orthanc.DicomWebUrl, Username = Orthanc.User, Password = SharedOrthanc.Password }
                : Site.Destination(Orthanc.AeTitle, orthanc.Port) with { Retrieve = Enum.Parse<RetrieveMethod>(way) });
        await orthanc.AddModalityAsync("node", "MARNODE", (await site.StartAsync()).Port!.Value);
        return site;
    }

    /// <summary>One Orthanc for all these tests, started by the first that needs it.</summary>
    public sealed class SharedOrthanc : IAsyncLifetime, IDisposable
    {
        public const string Password = "archive";

        private readonly TempFolder _folder = new();
        private Orthanc? _orthanc;

        public async Task<Orthanc> StartAsync() => _orthanc ??= await Orthanc.StartWithDicomWebAsync(
            _folder.Path, password: Password, configure: settings => settings["SyncStorageArea"] = JsonValue.Create(false));

        public Task InitializeAsync() => Task.CompletedTask;

        public async Task DisposeAsync() => await (_orthanc?.DisposeAsync() ?? ValueTask.CompletedTask);

        public void Dispose() => _folder.Dispose();
    }
}

using System.Collections;
using System.Text.Json.Nodes;
using MarNode.Dicom;
using MarNode.Routing.Configuration;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Retrieving;

/// <summary>The archives that cannot be run here, each against a double that follows its documents.</summary>
public sealed class DocumentedArchiveTests
{
    private static readonly DicomFile[] Hip = Priors.Series("A1", slices: 3);
    private static readonly PullRequest WithLi =
        new() { SeriesUid = Hip.SeriesUid(), AccessionNumber = "a1", Pipeline = "li" };

    [Fact]
    public async Task A_changed_object_whose_first_try_meets_an_outage_still_replaces_the_old_one()
    {
        await using var archive = new AzureArchive();
        await using var site = await StartAsync(archive);
        await site.SendAsync([Hip[0]]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
        archive.Troubles.Enqueue(424);

        await site.SendAsync([Hip[0].With(DicomTag.PatientName, "Right^Name")]);
        await site.DeliveredAsync();

        Assert.Equal("Right^Name", archive.Held.Single().Dataset.GetString(DicomTag.PatientName));
    }

    [Fact]
    public async Task Other_pixels_that_an_archive_ignores_are_shown_as_not_delivered()
    {
        await using var archive = new Dcm4cheeArchive();
        await using var site = await StartAsync(archive);
        await site.SendAsync([Hip[0]]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
        var blank = new byte[Hip[0].Dataset.GetBytes(DicomTag.PixelData).Length];

        await site.SendAsync([new DicomFile(Hip[0].Dataset.Clone().SetBytes(DicomTag.PixelData, DicomVR.OW, blank))]);
        await site.DeliveredAsync();

        Assert.Equal(1, await site.CountAsync("deliveries WHERE state = 'Parked' AND reason LIKE '%older version%'"));
    }

    [Theory]
    [InlineData("Azure")]
    [InlineData("Google beta")]
    public async Task An_unchanged_object_counts_as_delivered_and_leaves_the_archives_own_copy_alone(string product)
    {
        await using var archive = Create(product);
        await using var site = await StartAsync(archive);
        archive.Keep(Hip[0].With(DicomTag.PatientName, "Corrected^There"));

        await site.SendAsync([Hip[0]]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);

        Assert.Equal("Corrected^There", archive.Held.Single().Dataset.GetString(DicomTag.PatientName));
    }

    [Theory]
    [InlineData("Azure")]
    [InlineData("Google")]
    public async Task A_syntax_that_the_archive_lacks_is_converted(string product)
    {
        var syntax = DicomTransferSyntax.ImplicitVRLittleEndian;
        await using var archive = product == "Google" ? new GoogleArchive("v1") { Lacks = syntax } : Create(product);
        await using var site = await StartAsync(archive);

        await site.SendAsync([new DicomFile(Hip[0].Dataset, syntax)]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered' AND reason LIKE 'Transcoded%'", 1);

        Assert.Equal(DicomTransferSyntax.ExplicitVRLittleEndian, archive.Held.Single().TransferSyntax);
    }

    [Fact]
    public async Task A_list_longer_than_Azures_page_is_read_whole_and_a_429_without_Retry_After_is_waited_out()
    {
        await using var archive = new AzureArchive();
        await using var site = await StartAsync(archive);
        foreach (var number in Enumerable.Range(1, 250))
        {
            archive.Keep(Hip[0].With(DicomTag.SOPInstanceUID, $"1.{number}"));
        }

        archive.Troubles.Enqueue(429);
        await using var client = site.Node.Part<Archives>().Create(site.Settings.Destinations["pacs"]);
        var query = Query.OfImages(DicomUID.Derive("A1"), Hip.SeriesUid(), [DicomTag.SOPInstanceUID]);
        Assert.Equal(250, (await client.FindAsync(query, default)).Matches.Count);

        archive.Troubles.Enqueue(424);
        var failure = await Assert.ThrowsAsync<RetrievalException>(() => client.FindAsync(query, default));
        Assert.Equal(RetrievalFailure.Unavailable, failure.Kind);
    }

    [Fact]
    public async Task What_dcm4chee_refuses_for_good_is_parked_at_once_with_the_cause()
    {
        await using var archive = new Dcm4cheeArchive();
        await using var site = await StartAsync(archive);
        archive.Keep(Hip[0].With(DicomTag.PatientID, "another"));

        await site.SendAsync([Hip[1]]);
        await site.DeliveredAsync();

        Assert.Equal(
            1, await site.CountAsync("deliveries WHERE state = 'Parked' AND reason LIKE '%another Patient ID%'"));
    }

    [Theory]
    [InlineData(0xA771, "state = 'Parked'")]
    [InlineData(0xA777, "state = 'Parked'")]
    [InlineData(0xA778, "state = 'Parked'")]
    [InlineData(0xA77A, "state = 'Pending' AND failures > 6")]
    public async Task By_C_STORE_too_only_its_temporary_refusal_is_tried_without_end(int status, string outcome)
    {
        await using var site = new Site();
        site.Pacs.Answer = _ => status;
        await site.StartAsync();

        await site.SendAsync([Scans.Report("a")]);
        await site.UntilCountAsync($"deliveries WHERE {outcome}", 1);

        Assert.Contains($"{status:X4}", (await site.QueryAsync<string>("SELECT reason FROM deliveries")).Single());
    }

    [Theory]
    [InlineData(null, "Skipped", 1)]
    [InlineData("li", "Skipped", 1)]
    [InlineData("nmar", "Retrieved", 2)]
    public async Task Another_nodes_MAR_series_is_known_whatever_its_number_description_and_patient(
        string? pipeline, string state, int series)
    {
        await using var archive = new Dcm4cheeArchive();
        await using (var first = await StartAsync(archive))
        {
            Array.ForEach(Hip, archive.Keep);
            await first.PullAsync(WithLi);
        }

        archive.Held.ForEach(file => archive.Keep(file
            .With(DicomTag.PatientName, "Right^Name")
            .With(DicomTag.SeriesNumber, "5")
            .With(DicomTag.SeriesDescription, "CT")));
        await using var site = await ConnectAsync(archive);

        var pull = Assert.Single(await site.PullAsync(WithLi with { Pipeline = pipeline }));

        Assert.Equal((state, series * Hip.Length), ($"{pull.State}", SourcesOfCorrections(archive).Count));
        Assert.Equal(series - 1, archive.Held.Count(file => Description(file) == "CT MAR 2 (nmar)") / Hip.Length);

        static string? Description(DicomFile file) => file.Dataset.GetString(DicomTag.SeriesDescription);
    }

    [Fact]
    public async Task After_the_PACS_corrects_a_name_a_pull_makes_no_second_MAR_series_and_says_why()
    {
        await using var site = new Site();
        List<DicomFile> held = [.. Hip];
        site.SetDestination("pacs", site.Settings.Destinations["pacs"] with { Retrieve = RetrieveMethod.Get });
        var archive = new ScriptedArchive(held) { DescribesImages = false }.Serve(site.Pacs);
        await site.StartAsync();
        await site.PullAsync(WithLi);
        DicomFile[] study = [.. Hip, .. site.Derived.Select(image => new DicomFile(image))];
        held.Clear();
        held.AddRange(study.With(DicomTag.PatientName, "Right^Name"));

        var again = (await site.PullAsync(WithLi))[1];

        Assert.Matches(@"corrected already: pacs holds its MAR series \d+, made with li\.", again.Reason);
        Assert.Equal((1, 0), (archive.Retrievals, await site.CountAsync("mar_series WHERE state <> 'Current'")));
        site.AssertCorrectedOnce(Hip);

        // Of a MAR series that the PACS has lost in part, it gets a whole one.
        held.RemoveAt(held.Count - 1);
        Assert.Equal(PullState.Retrieved, (await site.PullAsync(WithLi))[2].State);
    }

    private static WebArchive Create(string product) => product switch
    {
        "Azure" => new AzureArchive(),
        "Google" => new GoogleArchive("v1"),
        "Google beta" => new GoogleArchive("v1beta1"),
        "AWS" => new AwsArchive(),
        _ => new Dcm4cheeArchive(),
    };

    private static List<string> SourcesOfCorrections(WebArchive archive) =>
    [
        .. archive.Held.SelectMany(file => file.Dataset.GetSequence(DicomTag.SourceImageSequence))
            .Select(source => source.GetString(DicomTag.ReferencedSOPInstanceUID)!),
    ];

    private static async Task<Site> StartAsync(WebArchive archive)
    {
        await archive.StartAsync();
        return await ConnectAsync(archive);
    }

    /// <summary>A node that forwards to the archive, and corrects only what it pulls.</summary>
    private static async Task<Site> ConnectAsync(WebArchive archive)
    {
        var site = new Site();
        var json = JsonNode.Parse("""{ "MarNode": { "Routes": [{ "ForwardTo": "pacs", "Pipeline": "none" }] } }""")!;
        json["MarNode"]!["Destinations"] = new JsonObject { ["pacs"] = archive.Destination(site.Folder.Path) };
        var settings = new SettingsFile(site.Folder["site.json"], new Hashtable()).Parse(json.ToJsonString());
        site.Settings = site.Settings with { Routes = settings.Routes };
        site.SetDestination("pacs", settings.Destinations["pacs"] with { EchoSeconds = 0 });
        await site.StartAsync();
        return site;
    }
}

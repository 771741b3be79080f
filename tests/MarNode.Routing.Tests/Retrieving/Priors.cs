using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Retrieving;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using MarNode.Routing.Tests.Rig;

namespace MarNode.Routing.Tests.Retrieving;

/// <summary>Studies for an archive to hold, and what a test does to have them pulled.</summary>
internal static class Priors
{
    /// <summary>A series with metal, in the study that has this accession number.</summary>
    public static DicomFile[] Series(string accession, string name = "axial", int slices = 4) =>
    [
        .. Scans.Ct($"{accession} {name}", slices).Select(slice => slice
            .With(DicomTag.StudyInstanceUID, DicomUID.Derive(accession))
            .With(DicomTag.AccessionNumber, accession)
            .With(DicomTag.PatientName, "Müller^Jörg")
            .With(DicomTag.PatientID, $"patient of {accession}")
            .With(DicomTag.StudyDate, "20240531")
            .With(DicomTag.SeriesDescription, name)),
    ];

    public static DicomFile[] With(this DicomFile[] series, DicomTag tag, params string[] values) => [.. series.Select(file => file.With(tag, values))];

    public static string SeriesUid(this DicomFile[] series) => series[0].Dataset.GetString(DicomTag.SeriesInstanceUID)!;

    public static PriorActions Actions(this Site site) => site.Node.Part<PriorActions>();

    /// <summary>Makes the site's scripted PACS hold these files, and starts a node that pulls from it.</summary>
    public static async Task<ScriptedArchive> StartWithArchiveAsync(this Site site, RetrieveMethod method, params DicomFile[] files)
    {
        site.SetDestination("pacs", site.Settings.Destinations["pacs"] with { Retrieve = method });
        var archive = new ScriptedArchive(files) { MovePort = () => site.Node.Port }.Serve(site.Pacs);
        await site.StartAsync();
        return archive;
    }

    public static async Task<ActionOutcome> AskAsync(this Site site, PullRequest request) =>
        (await site.Actions().PullAsync("pacs", request, new("tester"), CancellationToken.None)).Outcome;

    public static async Task QueueAsync(this Site site, PullRequest request)
    {
        var outcome = await site.AskAsync(request);
        Assert.True(outcome.Status == ActionStatus.Done, outcome.Message);
    }

    /// <summary>Waits until nothing is left to pull, correct or send, and returns every pull so far. No quiet time passes.</summary>
    public static async Task<List<Pull>> PulledAsync(this Site site)
    {
        await site.UntilNoneAsync("pulls WHERE finished_at IS NULL");
        await site.UntilNoneAsync("jobs WHERE finished_at IS NULL");
        await site.DeliveredAsync();
        return await site.QueryAsync<Pull>("SELECT * FROM pulls ORDER BY id");
    }

    public static async Task<List<Pull>> PullAsync(this Site site, PullRequest request)
    {
        await site.QueueAsync(request);
        return await site.PulledAsync();
    }

    public static Task<List<Pull>> PullAsync(this Site site, string accession) => site.PullAsync(new PullRequest { AccessionNumber = accession });

    /// <summary>Requires that the scripted PACS was sent one corrected image of each slice, and nothing else.</summary>
    public static void AssertCorrectedOnce(this Site site, DicomFile[] series)
    {
        Assert.Equal(
            series.Select(Scans.Uid).Order(),
            site.Derived.Select(image => image.GetItem(DicomTag.SourceImageSequence)!.GetString(DicomTag.ReferencedSOPInstanceUID)).Order());
        Assert.Equal(series.Length, site.Pacs.Received.Count);
    }
}

using MarNode.Dicom;
using MarNode.Routing.Operating;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Delivering;

public sealed class StowTests
{
    [SkippableFact]
    public async Task Orthanc_gets_the_originals_unchanged_and_the_corrected_series_once_the_password_is_right()
    {
        await using var site = new Site();
        await using var orthanc = await Orthanc.StartWithDicomWebAsync(site.Folder["orthanc"], password: "right");
        var settings = new DestinationSettings { Url = orthanc.DicomWebUrl, Username = Orthanc.User, Password = "wrong" };
        site.SetDestination("pacs", settings);
        await site.StartAsync();
        var slices = Scans.Ct("hip", 3);
        var large = slices[0].Dataset.Clone().SetBytes(DicomTag.EncapsulatedDocument, DicomVR.OB, new byte[12 << 20]);
        DicomFile[] originals =
        [
            new(large),
            new(slices[1].Dataset, DicomTransferSyntax.ImplicitVRLittleEndian),
            new(slices[2].Dataset, DicomTransferSyntax.ExplicitVRBigEndian),
        ];

        await site.SendAsync(originals);
        await site.UntilCountAsync("deliveries WHERE id = 1 AND reason LIKE '%HTTP 401%'", 1);
        Assert.Contains("Check its credentials", (await site.Node.Part<DestinationActions>().EchoAsync("pacs", new("admin"))).Message);
        site.SetDestination("pacs", settings with { Password = "right" });
        site.Apply(site.Settings);
        await site.SettleAsync();

        var held = (await orthanc.ExportAsync(site.Folder["export"])).Select(DicomFiles.DatasetBytes).ToList();
        Assert.Equal(6, held.Count);
        Assert.All(originals, original => Assert.Contains(held, bytes => bytes.AsSpan().SequenceEqual(original.Bytes())));
        Assert.Equal(6, await site.CountAsync("deliveries WHERE state = 'Delivered'"));
        Assert.Contains("pacs answered QIDO-RS", (await site.Node.Part<DestinationActions>().EchoAsync("pacs", new("admin"))).Message);

        // It has no study, which Orthanc needs.
        await site.SendAsync([Scans.Report("homeless"), .. Scans.Ct("knee", 1, withMetal: 0)]);
        await site.DeliveredAsync();
        Assert.Equal(7, await orthanc.CountInstancesAsync());
        Assert.Equal(1, await site.CountAsync("deliveries WHERE state = 'Parked'"));
    }

    [SkippableTheory]
    [InlineData(true, "Delivered")]
    [InlineData(false, "Parked")]
    public async Task A_changed_object_is_delivered_only_to_an_Orthanc_that_overwrites(bool overwrites, string state)
    {
        await using var site = new Site();
        await using var orthanc = await Orthanc.StartWithDicomWebAsync(
            site.Folder["orthanc"], configure: settings => settings["OverwriteInstances"] = overwrites);
        site.SetDestination("pacs", new DestinationSettings { Url = orthanc.DicomWebUrl });
        await site.StartAsync();
        var slice = Scans.Ct("hip", 1, withMetal: 0)[0];
        await site.SendAsync([slice]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);

        await site.SendAsync([slice.With(DicomTag.PatientName, "Right^Name")]);
        await site.DeliveredAsync();

        Assert.Equal(state, (await site.QueryAsync<string>("SELECT state FROM deliveries ORDER BY id"))[^1]);
    }

    [Fact]
    public async Task An_outage_parks_nothing_and_its_words_stay_out_of_the_log()
    {
        await using var site = new Site();
        await using var pacs = await StartAsync(site);
        pacs.Answer = (_, response) => response.SendAsync(500, "No room for DOE^JANE");

        await site.SendAsync([Scans.Report("a"), Scans.Report("b")]);
        await site.UntilCountAsync("deliveries WHERE failures > 3 AND reason LIKE '%HTTP 500%DOE^JANE'", 2);
        pacs.Answer = (_, response) => response.SendAsync(200);

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 2);
        Assert.Contains("HTTP 500", site.Log);
        Assert.DoesNotContain("DOE", site.Log);
    }

    [Fact]
    public async Task An_object_on_which_the_destination_hangs_up_is_tried_on_while_the_others_flow()
    {
        await using var site = new Site();
        await using var pacs = await StartAsync(site);
        pacs.Answer = (request, response) =>
        {
            if (request.Text.Contains(Scans.Report("awkward").Uid()))
            {
                response.HttpContext.Abort();
            }

            return Task.CompletedTask;
        };

        await site.SendAsync([Scans.Report("awkward")]);
        await site.UntilCountAsync("deliveries WHERE state = 'Pending' AND failures > 5", 1);
        await site.SendAsync([Scans.Report("next")]);

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
        Assert.Equal(1, await site.CountAsync("deliveries WHERE state = 'Pending'"));
    }

    [Fact]
    public async Task A_queue_waits_for_as_long_as_a_busy_destination_asks()
    {
        await using var site = new Site();
        await using var pacs = await StartAsync(site);
        pacs.Answer = (_, response) => pacs.Received.Count == 1 ? response.SendAsync(429, "", ("Retry-After", "900")) : Task.CompletedTask;

        await site.SendAsync([Scans.Report("a"), Scans.Report("b")]);
        await site.UntilCountAsync("deliveries WHERE id = 1 AND failures > 2 AND reason LIKE '%asked for a pause%'", 1);
        Assert.Single(pacs.Received);
        site.Skip(TimeSpan.FromSeconds(900));

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 2);
        Assert.Equal(3, pacs.Received.Count(request => request.Method == "POST"));
    }

    [Fact]
    public async Task A_syntax_that_is_refused_is_sent_uncompressed_or_else_parked()
    {
        await using var site = new Site();
        await using var pacs = await StartAsync(site);
        pacs.Answer = (request, response) => response.SendAsync(request.Text.Contains("1.2.840.10008.1.2.1\0") ? 200 : 415);
        var slice = Scans.Ct("hip", 1)[0];

        await site.SendAsync([new DicomFile(slice.Dataset, DicomTransferSyntax.ExplicitVRBigEndian)]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered' AND reason LIKE 'Transcoded%'", 1);
        Assert.True(pacs.Received[1].Body.AsSpan().IndexOf(new DicomFile(slice.Dataset, DicomTransferSyntax.ExplicitVRLittleEndian).Bytes()) > 0);
        using (var scanner = await ScriptedPeer.AssociateAsync(site.Node.Port!.Value, DicomUID.CTImageStorage, "1.3.6.1.4.1.99999.2"))
        {
            await scanner.StoreAsync(DicomUID.CTImageStorage, "1.2.3", [1, 2, 3, 4, 5, 6]);
        }

        await site.UntilCountAsync("deliveries WHERE state = 'Parked' AND reason LIKE '%1.3.6.1.4.1.99999.2%'", 1);
    }

    private static async Task<ScriptedWebServer> StartAsync(Site site)
    {
        var pacs = await ScriptedWebServer.StartAsync();
        site.SetDestination("pacs", new DestinationSettings { Url = pacs.Url, EchoSeconds = 0 });
        await site.StartAsync();
        return pacs;
    }
}

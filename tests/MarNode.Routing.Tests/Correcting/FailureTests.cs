using MarNode.Dicom;
using MarNode.Routing.Correcting;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Correcting;

public sealed class FailureTests(Databases databases) : IClassFixture<Databases>
{
    [Fact]
    public async Task Short_pixel_data_is_forwarded_and_fails_the_correction_until_it_is_sent_whole()
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 3);
        var cut = new DicomFile(slices[1].Dataset.Clone().SetBytes(DicomTag.PixelData, DicomVR.OW, new byte[100]));

        await site.SendAsync([slices[0], cut, slices[2]]);
        await site.SettleAsync();

        Assert.Equal(cut.Bytes(), site.Stored[1].Dataset);
        Assert.Empty(site.Derived);
        Assert.Contains("pixel", Assert.Single(await site.QueryAsync<string>("SELECT reason FROM series WHERE state = 'Failed'")), StringComparison.OrdinalIgnoreCase);

        await site.SendAsync([slices[1]]);
        await site.SettleAsync();
        Assert.Equal(3, site.Derived.Count);
    }

    [Fact]
    public async Task A_localizer_is_passed_over_but_an_undecodable_slice_fails_the_series_rather_than_leave_a_hole()
    {
        await using var site = new Site();
        await site.StartAsync();
        var (whole, holed) = (Scans.Ct("whole", 4), Scans.Ct("holed", 3));
        const string video = "1.2.840.10008.1.2.4.100";

        await site.SendAsync([whole[0].With(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER"), .. whole[1..], .. holed[1..]]);
        using (var scanner = await ScriptedPeer.AssociateAsync(site.Node.Port!.Value, DicomUID.CTImageStorage, video))
        {
            await scanner.StoreAsync(DicomUID.CTImageStorage, holed[0].Uid(), holed[0].Bytes());
        }

        await site.SettleAsync();
        Assert.Equal(3, site.Derived.Count);
        Assert.Contains(video, Assert.Single(await site.QueryAsync<string>("SELECT reason FROM series WHERE state = 'Failed'")));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_faulty_slice_that_comes_after_the_correction_is_reported_and_a_localizer_is_not(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 5);
        await site.SendAsync(slices[..3]);
        await site.SettleAsync();

        var localizer = slices[4].With(DicomTag.ImageType, "ORIGINAL", "PRIMARY", "LOCALIZER").With(DicomTag.ImageOrientationPatient, "1", "0", "0", "0", "0", "-1");
        await site.SendAsync([localizer]);
        Assert.Equal(1, await site.CountAsync("jobs"));

        await site.SendAsync([new DicomFile(slices[3].Dataset.Clone().Remove(DicomTag.RescaleIntercept))]);
        await site.SettleAsync();
        Assert.Equal(["Failed"], await site.QueryAsync<string>("SELECT state FROM series"));

        await site.SendAsync([slices[3]]);
        await site.SettleAsync();
        Assert.Equal(4, site.Derived.Count);
    }

    [Theory]
    [InlineData("RescaleIntercept")]
    [InlineData("PixelSpacing")]
    [InlineData("PatientID")]
    [InlineData("StudyInstanceUID")]
    public async Task A_slice_that_lacks_an_attribute_is_forwarded_and_leaves_no_derived_series_with_a_hole(string keyword)
    {
        await using var site = new Site();
        await site.StartAsync();
        var slices = Scans.Ct("hip", 3);
        Assert.True(DicomTag.TryFromKeyword(keyword, out var tag));

        await site.SendAsync([new DicomFile(slices[0].Dataset.Clone().Remove(tag)), .. slices[1..]]);
        await site.SettleAsync();

        Assert.Equal((3, 0), (site.Stored.Count, site.Derived.Count));
        Assert.Equal(["Failed"], await site.QueryAsync<string>("SELECT state FROM series"));
    }

    [Fact]
    public async Task A_spool_file_that_has_changed_is_neither_sent_nor_corrected_until_it_comes_again()
    {
        await using var site = new Site();
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        var slices = Scans.Ct("hip", 2);
        await site.SendAsync(slices);
        await site.Node.DisposeAsync();
        await File.WriteAllBytesAsync(site.SpoolFiles[0], [.. (await File.ReadAllBytesAsync(site.SpoolFiles[0]))[..^2], 1, 1]);

        site.SetRoles(NodeRole.Receive, NodeRole.Correct, NodeRole.Deliver);
        await site.StartAsync();
        await site.SettleAsync();
        Assert.Single(site.Stored);

        await site.SendAsync(slices);
        await site.SettleAsync();
        Assert.Equal(2, site.Derived.Count);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_poison_series_fails_after_three_tries_and_the_next_is_corrected(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        List<bool> tries = [];
        site.BeforeCorrection = (request, _) =>
        {
            if (request.Sources.Count == 2)
            {
                tries.Add(request.IsSuspect);
                throw new InvalidOperationException("Poison.");
            }

            return Task.CompletedTask;
        };

        await site.SendAsync([.. Scans.Ct("poison", 2), .. Scans.Ct("hip", 3)]);
        await UntilFailedAsync(site);
        await site.SettleAsync();

        Assert.Equal([false, true, true], tries);
        Assert.Equal(["Given up after 3 tries. Poison."], await site.QueryAsync<string>("SELECT reason FROM series WHERE state = 'Failed'"));
        Assert.Equal(3, site.Derived.Count);
    }

    [SkippableFact]
    public async Task A_series_that_kills_its_process_fails_without_taking_the_node_down()
    {
        await using var site = new Site();
        await site.StartAsync(new WorkerProcesses([Require.Program("sh", "dash"), "-c", "read order; echo Out of memory. >&2; kill -KILL $$"], threads: 1));

        await site.SendAsync(Scans.Ct("poison", 2));
        await UntilFailedAsync(site);
        await site.SendAsync([Scans.Report("next")]);
        await site.DeliveredAsync();

        Assert.Equal(["Given up after 3 tries. The worker process ended with code 137. Out of memory."], await site.QueryAsync<string>("SELECT reason FROM jobs"));
        Assert.Equal(3, site.Stored.Count);
    }

    [Fact]
    public async Task A_correction_that_never_ends_is_given_up()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Correction = new CorrectionSettings { MaxAttempts = 1, TimeoutMinutes = 0.002 } };
        site.BeforeCorrection = (_, cancellation) => Task.Delay(Timeout.Infinite, cancellation);
        await site.StartAsync();

        await site.SendAsync(Scans.Ct("hip", 2));
        await site.SettleAsync();

        Assert.Contains("took longer", Assert.Single(await site.QueryAsync<string>("SELECT reason FROM series WHERE state = 'Failed'")));
    }

    [Fact]
    public async Task A_correction_that_fills_the_disk_is_stopped_and_resumed_when_there_is_room()
    {
        await using var site = new Site();
        site.BeforeCorrection = (_, _) => Task.Run(() => site.Apply(site.Settings with { Spool = new SpoolSettings { MinFreeMegabytes = int.MaxValue } }), CancellationToken.None);
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 30));
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("jobs WHERE state = 'Waiting' AND failures = 0 AND reason LIKE '%disk is full%'", 1);

        site.BeforeCorrection = (_, _) => Task.CompletedTask;
        site.Apply(site.Settings);
        await site.SettleAsync();

        Assert.Equal(30, site.Derived.Count);
    }

    [Fact]
    public async Task A_stop_lets_the_running_correction_finish_and_go_out()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Node = site.Settings.Node with { DrainSeconds = 100 } };
        site.BeforeCorrection = (_, _) => Site.UntilAsync(() => site.Node.IsStopping, "the stop");
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 3));
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("jobs WHERE state = 'Running'", 1);

        await site.Node.StopAsync(CancellationToken.None);

        Assert.Equal(3, site.Derived.Count);
        Assert.Equal(0, await site.CountAsync("nodes"));
        Assert.Empty(Directory.GetFileSystemEntries(site.Folder["data/work"]));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_correction_that_outlasts_the_drain_is_handed_back_without_blame(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        site.Settings = site.Settings with { Node = site.Settings.Node with { DrainSeconds = 0.05 } };
        site.BeforeCorrection = (_, cancellation) => Task.Delay(Timeout.Infinite, cancellation);
        await site.StartAsync();
        await site.SendAsync(Scans.Ct("hip", 3));
        await site.DeliveredAsync();
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("jobs WHERE state = 'Running'", 1);

        await site.Node.StopAsync(CancellationToken.None);
        Assert.Equal([("Waiting", 0)], await site.QueryAsync<(string, int)>("SELECT state, failures FROM jobs"));

        await site.Node.DisposeAsync();
        site.BeforeCorrection = (_, _) => Task.CompletedTask;
        await site.StartAsync();
        await site.SettleAsync();
        Assert.Equal(3, site.Derived.Count);
    }

    private static Task UntilFailedAsync(Site site) => Loopback.UntilAsync(
        async () =>
        {
            await site.AdvanceAsync(TimeSpan.FromSeconds(20));
            return await site.CountAsync("series WHERE state = 'Failed'") == 1;
        },
        "the series to fail");
}

using MarNode.Dicom;
using MarNode.Routing.Operating;

namespace MarNode.Routing.Tests.Delivering;

/// <summary>Only an object that fails while others pass is parked, and not for good.</summary>
public sealed class ParkingTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task Two_outages_with_a_short_recovery_between_them_park_nothing(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var allowance = 0;
        site.Pacs.Answer = _ => Interlocked.Decrement(ref allowance) >= 0 ? 0 : 0x0110;
        await site.SendAsync(Enumerable.Range(0, 40).Select(index => Scans.Report($"{index}")));
        await site.UntilCountAsync("deliveries WHERE failures >= 2", 40);

        Volatile.Write(ref allowance, 3);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 3);
        await site.UntilNoneAsync("deliveries WHERE state = 'Pending' AND failures < 4");
        Volatile.Write(ref allowance, int.MaxValue);
        await site.DeliveredAsync();

        Assert.Equal((40, 0), (site.Stored.Count, await site.CountAsync("events WHERE kind = 'Parked'")));
    }

    [Fact]
    public async Task A_destination_that_accepts_no_context_at_all_is_an_outage()
    {
        await using var site = new Site();
        site.Pacs.Accepts = (_, _) => false;
        await site.StartAsync();

        await site.SendAsync([Scans.Report("a")]);
        await site.UntilCountAsync("deliveries WHERE state = 'Pending' AND failures >= 3", 1);
        site.Pacs.Accepts = (_, _) => true;

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
    }

    [Fact]
    public async Task A_new_object_does_not_wait_for_the_back_off_of_those_that_were_refused()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Delivery = new() { FirstRetrySeconds = 3600, MaxRetrySeconds = 3600 } };
        site.Pacs.Answer = request => request.SopInstanceUid == Scans.Report("good").Uid() ? 0 : 0xC000;
        await site.StartAsync();
        await site.SendAsync([Scans.Report("bad")]);
        await site.UntilCountAsync("deliveries WHERE failures = 1", 1);

        await site.SendAsync([Scans.Report("good")]);

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task What_was_parked_under_the_wrong_patient_is_withdrawn(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var slices = Scans.Ct("hip", 2);
        site.Pacs.Answer = request => request.Dataset.AsSpan().IndexOf("WRONG"u8) >= 0 ? 0xA900 : 0;
        await site.SendAsync(slices.Select(slice => slice.With(DicomTag.PatientID, "WRONG")));
        await site.PassQuietTimeAsync();
        await site.UntilCountAsync("deliveries WHERE failures > 0", 4);
        await site.SendAsync(slices);
        await site.SettleAsync();
        var actions = site.Node.Part<DestinationActions>();

        Assert.Equal(ActionStatus.Refused, (await actions.RetryAsync("pacs", new("admin"))).Status);
        Assert.Equal(4, await site.CountAsync("deliveries WHERE state = 'Withdrawn'"));
        Assert.Equal((4, 2), (site.Stored.Count, site.Derived.Count));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_parked_object_is_tried_again_unless_a_newer_version_has_gone(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        var (good, newer) = (Scans.Report("good"), Scans.Report("amended", content: "the newer"));
        site.Pacs.Answer = request => request.SopInstanceUid == good.Uid() || request.Dataset.SequenceEqual(newer.Bytes()) ? 0 : 0xA900;

        // The good one comes last, since only its passing after a refusal parks. A claim skips a row that an arrival is changing.
        await site.SendAsync([Scans.Report("amended"), Scans.Report("bad"), newer, good]);
        await site.DeliveredAsync();
        Assert.Equal(["Withdrawn", "Parked", "Delivered", "Delivered"], await site.QueryAsync<string>("SELECT state FROM deliveries ORDER BY id"));

        site.Pacs.Answer = _ => 0;
        await site.AdvanceAsync(TimeSpan.FromHours(1));
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 3);

        Assert.Equal([good.Bytes(), newer.Bytes(), Scans.Report("bad").Bytes()], site.Stored.Select(stored => stored.Dataset));
    }
}

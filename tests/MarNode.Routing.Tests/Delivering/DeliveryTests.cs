using MarNode.Dicom;
using MarNode.Routing.Delivering;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Delivering;

public sealed class DeliveryTests(Databases databases) : IClassFixture<Databases>
{
    [Theory]
    [InlineData(0xB000)]
    [InlineData(0xB007)]
    [InlineData(0x0111)]
    public async Task A_warning_or_a_duplicate_counts_as_delivered(int status)
    {
        await using var site = new Site();
        site.Pacs.Answer = _ => status;
        await site.StartAsync();

        await site.SendAsync([Scans.Report("a")]);

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);
        Assert.Single(site.Pacs.Received);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_destination_that_is_down_for_a_weekend_holds_up_no_other_and_gets_everything_in_the_end(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var port = Loopback.FreePort();
        site.SetDestination("Archive", Site.Destination("ARCHIVE", port));
        site.Settings = site.Settings with { Routes = [new RouteSettings { ForwardTo = ["archive", "pacs"] }], Spool = new SpoolSettings { RetentionHours = 1 } };
        await site.StartAsync();
        var reports = Enumerable.Range(0, 40).Select(index => Scans.Report($"{index}")).ToList();

        await site.SendAsync(reports);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 40);
        await site.UntilCountAsync("destinations WHERE name = 'archive' AND failing_since IS NOT NULL", 1);
        await site.AdvanceAsync(TimeSpan.FromDays(3));
        using var archive = new ScriptedPacs(port);
        await site.DeliveredAsync();

        Assert.Equal(reports.Select(report => report.Uid()).Order(), archive.Received.Select(received => received.SopInstanceUid).Distinct().Order());
        Assert.Equal(0, await site.CountAsync("destinations WHERE failing_since IS NOT NULL"));
    }

    [Theory]
    [InlineData(0xA701)]
    [InlineData(null)]
    public async Task An_object_that_meets_a_full_or_crashing_destination_is_retried_without_end_while_the_others_flow(int? status)
    {
        await using var site = new Site();
        var awkward = Scans.Report("awkward");
        site.Pacs.Answer = request => request.SopInstanceUid == awkward.Uid() && site.Pacs.Received.Count(got => got.SopInstanceUid == awkward.Uid()) < 6 ? status : 0;
        await site.StartAsync();

        await site.SendAsync([awkward]);
        await site.SendAsync([Scans.Report("next")]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 2);

        Assert.Equal(7, site.Pacs.Received.Count(got => got.SopInstanceUid == awkward.Uid()));
    }

    [Fact]
    public void A_destination_that_stays_down_is_tried_at_the_longest_wait_for_ever()
    {
        var clock = new WaitRecorder();
        var backOff = Forwarder.CreateBackOff(new DeliverySettings(), clock);

        backOff.Execute(() => clock.Waits.Count < 20_000 ? Forwarder.Round.Failed : Forwarder.Round.Worked);

        Assert.InRange(clock.Waits[0].TotalSeconds, 0, 1);
        Assert.All(clock.Waits[100..], wait => Assert.Equal(15, wait.TotalSeconds));
    }

    [Fact]
    public async Task The_wait_between_tries_doubles()
    {
        await using var site = new Site();
        site.Settings = site.Settings with { Delivery = new DeliverySettings { FirstRetrySeconds = 1000, MaxRetrySeconds = 5000 } };
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);

        List<double> waits = [];
        for (var round = 0; round < 4; round++)
        {
            waits.Add(await site.Ledger.WriteAsync(session =>
            {
                var delivery = Assert.Single(Outbox.Claim(session, "pacs", "lease", 1000, 1));
                DeliveryResults.Finish(session, "pacs", "lease", [new(delivery, DeliveryOutcome.Postponed)], false, site.Settings.Delivery);
                return Math.Round(session.First<long>("SELECT due_at - now_ms() FROM deliveries") / 1e6);
            }));
            await site.AdvanceAsync(TimeSpan.FromSeconds(5000));
        }

        Assert.Equal([1, 2, 4, 5], waits);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task An_object_that_is_refused_for_good_is_parked_and_the_queue_flows(LedgerKind kind)
    {
        await using var site = await Site.StartAsync(databases, kind);
        site.Pacs.Answer = request => request.SopInstanceUid == Scans.Report("bad").Uid() ? 0xA900 : 0;

        await site.SendAsync([Scans.Report("bad"), Scans.Report("good")]);
        await site.DeliveredAsync();

        Assert.Equal([Scans.Report("good").Uid()], site.Stored.Select(stored => stored.SopInstanceUid));
        Assert.Contains("A900", Assert.Single(await site.QueryAsync<string>("SELECT reason FROM deliveries WHERE state = 'Parked'")));
        Assert.Equal(1, await site.CountAsync("events WHERE kind = 'Parked' AND destination = 'pacs'"));
    }

    [Fact]
    public async Task A_syntax_that_the_destination_does_not_take_is_transcoded_or_else_parked_with_the_reason()
    {
        await using var site = new Site();
        site.Pacs.Accepts = (sopClass, syntax) => sopClass == DicomUID.CTImageStorage && syntax == Wire.Implicit;
        await site.StartAsync();
        var slice = Scans.Ct("hip", 1)[0];

        await site.SendAsync([new DicomFile(slice.Dataset, DicomTransferSyntax.ExplicitVRBigEndian), Scans.Report("unwanted")]);
        using (var scanner = await ScriptedPeer.AssociateAsync(site.Node.Port!.Value, DicomUID.CTImageStorage, "1.3.6.1.4.1.99999.2"))
        {
            await scanner.StoreAsync(DicomUID.CTImageStorage, "1.2.3", [1, 2, 3, 4, 5, 6]);
        }

        await site.DeliveredAsync();
        Assert.Equal(new DicomFile(slice.Dataset, DicomTransferSyntax.ImplicitVRLittleEndian).Bytes(), Assert.Single(site.Stored).Dataset);
        Assert.Collection(
            await site.QueryAsync<string>("SELECT reason FROM deliveries WHERE state = 'Parked' ORDER BY id"),
            reason => Assert.Contains("1.2.840.10008.5.1.4.1.1.88.67", reason),
            reason => Assert.Contains("1.3.6.1.4.1.99999.2", reason));
    }

    [Fact]
    public async Task More_kinds_of_object_than_one_association_can_carry_all_arrive()
    {
        await using var site = new Site();
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        foreach (var reports in Enumerable.Range(0, 150).Select(index => Scans.Report($"{index}", sopClass: $"1.3.6.1.4.1.99999.{index}")).Chunk(100))
        {
            await site.SendAsync(reports);
        }

        await site.Node.DisposeAsync();
        site.SetRoles(NodeRole.Receive, NodeRole.Deliver);
        await site.StartAsync();
        await site.DeliveredAsync();
        await site.SendAsync([Scans.Report("a new kind in mid-stream")]);
        await site.DeliveredAsync();

        Assert.Equal(151, site.Stored.Select(stored => stored.SopClassUid).Distinct().Count());
        Assert.Equal(151, site.Pacs.Received.Count);
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_paused_destination_gets_nothing_and_then_the_highest_priority_first(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var urgent = new RouteSettings { Priority = 5, ForwardTo = ["pacs"], Match = new Dictionary<string, IReadOnlyList<string>> { ["CallingAeTitle"] = ["TRAUMA"] } };
        site.Settings = site.Settings with { Routes = [urgent, .. site.Settings.Routes] };
        await site.StartAsync();
        await site.Ledger.WriteAsync(session => session.Execute("INSERT INTO destinations (name, paused) VALUES ('pacs', TRUE)"));

        await site.SendAsync(Enumerable.Range(0, 40).Select(index => Scans.Report($"{index}")));
        await site.SendAsync([Scans.Report("urgent")], from: "TRAUMA");
        await site.Ledger.WriteAsync(session => session.Execute("UPDATE destinations SET paused = FALSE"));
        await site.DeliveredAsync();

        Assert.Equal(Scans.Report("urgent").Uid(), site.Stored[0].SopInstanceUid);
        Assert.Equal(41, site.Stored.Count);
    }

    [Fact]
    public async Task A_damaged_spool_file_is_parked_rather_than_sent_and_a_resend_mends_it()
    {
        await using var site = new Site();
        site.SetRoles(NodeRole.Receive);
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        await site.Node.DisposeAsync();
        await File.WriteAllBytesAsync(site.SpoolFiles[0], (await File.ReadAllBytesAsync(site.SpoolFiles[0]))[..^2]);

        site.SetRoles(NodeRole.Receive, NodeRole.Deliver);
        await site.StartAsync();
        await site.UntilCountAsync("deliveries WHERE state = 'Parked' AND reason LIKE '%damaged%'", 1);
        await site.SendAsync([Scans.Report("a")]);
        await site.DeliveredAsync();

        Assert.Equal(Scans.Report("a").Bytes(), Assert.Single(site.Pacs.Received).Dataset);
    }

    /// <summary>Notes each wait, and ends it at once.</summary>
    private sealed class WaitRecorder : TimeProvider
    {
        public List<TimeSpan> Waits { get; } = [];

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Waits.Add(dueTime);
            callback(state);
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, period);
        }
    }
}

using System.Collections.Concurrent;
using System.Net;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Commitment;

public sealed class CommitmentTests(Databases databases) : IClassFixture<Databases>
{
    [SkippableTheory, OnBothLedgers]
    public async Task A_scanner_is_told_which_objects_are_safe(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var beside = new RouteSettings { SendCorrectedTo = ["pacs"], Match = new Dictionary<string, IReadOnlyList<string>> { ["Modality"] = ["CT"] } };
        site.Settings = site.Settings with { Routes = [beside, .. site.Settings.Routes] };
        site.Pacs.Answer = request => request.SopInstanceUid == Scans.Report("lost").Uid() ? 0xA700 : 0;
        await site.StartAsync();
        var (lost, safe, unforwarded) = (Scans.Report("lost"), Scans.Report("safe"), Scans.Ct("hip", 1)[0]);
        await site.SendAsync([lost]);
        File.Delete(site.SpoolFiles[0]);
        await site.SendAsync([safe, unforwarded]);
        await site.UntilCountAsync("deliveries WHERE state = 'Delivered'", 1);

        await using var association = await site.ConnectAsync([DicomContext.Commitment]);
        SopReference[] asked = [Reference(safe), Reference(Scans.Report("never sent")), new(DicomUID.CTImageStorage, safe.Uid()), Reference(lost), Reference(unforwarded)];
        await association.RequestCommitmentAsync(new CommitmentRequest("1.2.3", asked), CancellationToken.None);
        var report = await association.WaitForCommitmentReportAsync(TimeSpan.FromMinutes(1), CancellationToken.None);

        Assert.Equal([Reference(safe)], report!.Committed);
        Assert.Equal([0x0112, 0x0119, 0x0110, 0x0110], report.Failed.Select(failure => (int)failure.Reason));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task A_scanner_that_is_a_destination_is_called_back_even_after_a_restart(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var port = Loopback.FreePort();
        site.SetDestination("ct", Site.Destination("SCANNER", port));
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        await using (var association = await site.ConnectAsync([DicomContext.Commitment]))
        {
            await association.RequestCommitmentAsync(new CommitmentRequest("1.2.3", [Reference(Scans.Report("a"))]), CancellationToken.None);
        }

        await site.Node.DisposeAsync();
        var scanner = new CommittingPeer();
        await using var listener = scanner.Listen(port);
        await site.StartAsync();
        await site.UntilNoneAsync("commitment_requests");

        Assert.Equal(("1.2.3", 1), (scanner.Reports.First().TransactionUid, scanner.Reports.First().Committed.Count));
    }

    [SkippableTheory, OnBothLedgers]
    public async Task The_spool_lets_go_only_of_what_the_destination_has_committed(LedgerKind kind)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var (kept, dropped) = (Scans.Report("kept"), Scans.Report("dropped"));
        var archive = new CommittingPeer { Loses = dropped.Uid(), IsSilent = true };
        await using var listener = archive.Listen(0);
        site.SetDestination("pacs", Site.Destination("PACS", listener.Port) with { RequireCommitment = true });
        site.Settings = site.Settings with { Spool = new SpoolSettings { RetentionHours = 0 }, Delivery = site.Settings.Delivery with { CommitmentTimeoutSeconds = 0.5 } };
        await site.StartAsync();

        await site.SendAsync([kept, dropped]);
        await site.UntilCountAsync("deliveries WHERE state = 'Uncommitted' AND transaction_uid IS NOT NULL", 2);
        Assert.Equal(2, site.SpoolFiles.Length);

        archive.IsSilent = false;
        await site.UntilCountAsync("deliveries WHERE state = 'Parked' AND reason LIKE '%0112%'", 1);
        await Site.UntilAsync(() => site.SpoolFiles.Length == 1, "the committed file to go");
        Assert.Equal((1, 3), (archive.Stored.Count(uid => uid == kept.Uid()), archive.Stored.Count(uid => uid == dropped.Uid())));
    }

    [Fact]
    public async Task An_older_version_at_the_PACS_does_not_vouch_for_a_newer_one_that_is_damaged()
    {
        await using var site = new Site();
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a", content: "old")]);
        await site.DeliveredAsync();
        site.Pacs.Answer = _ => 0xA700;
        var older = site.SpoolFiles;
        await site.SendAsync([Scans.Report("a", content: "new")]);
        await File.WriteAllBytesAsync(site.SpoolFiles.Except(older).Single(), []);

        await using var association = await site.ConnectAsync([DicomContext.Commitment]);
        await association.RequestCommitmentAsync(new CommitmentRequest("1.2.3", [Reference(Scans.Report("a"))]), CancellationToken.None);

        Assert.Empty((await association.WaitForCommitmentReportAsync(TimeSpan.FromMinutes(1), CancellationToken.None))!.Committed);
    }

    [Fact]
    public async Task A_destination_that_cannot_commit_to_anything_for_a_while_gets_nothing_parked()
    {
        await using var site = new Site();
        var archive = new CommittingPeer { Loses = Scans.Report("a").Uid(), Reason = CommitmentFailure.ProcessingFailure };
        await using var listener = archive.Listen(0);
        site.SetDestination("pacs", Site.Destination("PACS", listener.Port) with { RequireCommitment = true });

        // This archive never calls back, so a report that misses its association must be asked for again.
        site.Settings = site.Settings with { Delivery = site.Settings.Delivery with { CommitmentTimeoutSeconds = 5 } };
        await site.StartAsync();

        await site.SendAsync([Scans.Report("a")]);
        await site.UntilCountAsync("deliveries WHERE failures >= 3", 1);
        archive.Loses = null;

        await site.UntilCountAsync("deliveries WHERE state = 'Delivered' AND times_parked = 0", 1);
    }

    [SkippableTheory]
    [InlineData(LedgerKind.Sqlite, true, true)]
    [InlineData(LedgerKind.Sqlite, true, false)]
    [InlineData(LedgerKind.Sqlite, false, true)]
    [InlineData(LedgerKind.Sqlite, false, false)]
    [InlineData(LedgerKind.PostgreSql, true, true)]
    public async Task An_early_request_waits_for_the_PACS_and_fails_if_that_takes_too_long(LedgerKind kind, bool isCalledBack, bool pacsReturns)
    {
        await using var site = await Site.CreateAsync(databases, kind);
        var scanner = new CommittingPeer();
        await using var listener = scanner.Listen(0);
        site.SetDestination("ct", Site.Destination(isCalledBack ? "SCANNER" : "ANOTHER", listener.Port));
        site.Pacs.Answer = _ => 0xA700;
        await site.StartAsync();
        await site.SendAsync([Scans.Report("a")]);
        await using var association = await site.ConnectAsync([DicomContext.Commitment]);

        await association.RequestCommitmentAsync(new CommitmentRequest("1.2.3", [Reference(Scans.Report("a"))]), CancellationToken.None);
        Assert.Null(await association.WaitForCommitmentReportAsync(TimeSpan.FromSeconds(1.5), CancellationToken.None));
        Assert.Empty(scanner.Reports);
        site.Pacs.Answer = _ => pacsReturns ? 0 : 0xA700;
        await site.AdvanceAsync(TimeSpan.FromMinutes(pacsReturns ? 0 : 61));

        await Site.UntilAsync(() => !isCalledBack || !scanner.Reports.IsEmpty, "the report");
        var report = scanner.Reports.FirstOrDefault() ?? await association.WaitForCommitmentReportAsync(TimeSpan.FromMinutes(1), default);
        Assert.Equal(pacsReturns ? (1, 0) : (0, 1), (report!.Committed.Count, report.Failed.Count));
    }

    [Fact]
    public async Task A_parked_object_fails_at_once()
    {
        await using var site = new Site();
        site.Pacs.Answer = request => request.SopInstanceUid == Scans.Report("parked").Uid() ? 0xC000 : 0;
        await site.StartAsync();
        await site.SendAsync([Scans.Report("parked"), Scans.Report("good")]);
        await site.DeliveredAsync();
        await using var association = await site.ConnectAsync([DicomContext.Commitment]);

        await association.RequestCommitmentAsync(new("1.2.3", [Reference(Scans.Report("parked")), Reference(Scans.Report("good"))]), default);
        var report = await association.WaitForCommitmentReportAsync(TimeSpan.FromMinutes(1), CancellationToken.None);

        Assert.Equal([Reference(Scans.Report("good"))], report!.Committed);
    }

    private static SopReference Reference(DicomFile file) => new(file.Meta.SopClassUid, file.Uid());

    private sealed class CommittingPeer : IDicomReceiver
    {
        public string? Loses { get; set; }

        public ushort Reason { get; init; } = CommitmentFailure.NoSuchObjectInstance;

        public bool IsSilent { get; set; }

        public ConcurrentQueue<string> Stored { get; } = [];

        public ConcurrentQueue<CommitmentReport> Reports { get; } = [];

        public DicomListener Listen(int port) => DicomListener.Start(new DicomListenerOptions { EndPoint = new IPEndPoint(IPAddress.Loopback, port) }, this);

        public Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
        {
            Stored.Enqueue(meta.SopInstanceUid);
            return Task.FromResult(DicomStatus.Success);
        }

        public Task<DicomStatus> RequestCommitmentAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation)
        {
            var byLoss = request.References.ToLookup(item => item.SopInstanceUid == Loses);
            var report = new CommitmentReport(request.TransactionUid, [.. byLoss[false]], [.. byLoss[true].Select(item => new CommitmentFailure(item, Reason))]);
            _ = IsSilent ? Task.CompletedTask : reply.TrySendAsync(report, CancellationToken.None);
            return Task.FromResult(DicomStatus.Success);
        }

        public Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation)
        {
            Reports.Enqueue(report);
            return Task.FromResult(DicomStatus.Success);
        }
    }
}

using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Imaging.Series;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Receiving;

internal enum IntakeOutcome
{
    /// <summary>The file, its name and its ledger rows are all on stable storage.</summary>
    Stored,
    NoRoute,
}

/// <summary>The one way into the node, whichever protocol brings an object.</summary>
internal sealed class Intake(
    Ledger ledger,
    Spool spool,
    SpoolDisk disk,
    RecentObjects recent,
    LiveRoutes routes,
    MovedObjects moved,
    NodeMetrics metrics,
    AuditTrail trail,
    ILogger logger)
{
    /// <summary>After any exception, be it from <paramref name="dataset"/> or the disk, the sender must keep its object.</summary>
    /// <exception cref="LedgerException">The database is unavailable.</exception>
    public Task<IntakeOutcome> TakeAsync(DicomPeer sender, DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
        TakeAsync(sender, meta, dataset, seriesUid => moved.RouteOf(sender, seriesUid), cancellation);

    /// <summary>The same for an object that a pull has fetched by itself, and so knows the route of.</summary>
    public Task TakePulledAsync(DicomPeer sender, DicomFileMeta meta, Stream dataset, Route route, CancellationToken cancellation) =>
        TakeAsync(sender, meta, dataset, _ => route, cancellation);

    private async Task<IntakeOutcome> TakeAsync(
        DicomPeer sender, DicomFileMeta meta, Stream dataset, Func<string, Route?> pullRouteOf, CancellationToken cancellation)
    {
        GuardDisk();
        using var file = new WorkFile(spool.NewWorkPath());
        using var room = recent.Reserve();
        using var writer = new ObjectWriter(file.Stream, meta, room);
        var stored = await writer.CopyAsync(dataset, GuardDisk, cancellation);
        StableStorage.BeginWriting(file.Stream.SafeFileHandle);
        var arrival = ArrivalReader.Read(file.Path, stored, sender, routes.Current, pullRouteOf, room?.Open()) with { SpoolHolds = spool.Holds };
        var name = spool.Keep(file);
        recent.Offer(room, name, arrival.Route?.ForwardTo.Count ?? 0);
        if (await RecordAsync(arrival, name) is not Receipt.Recorded receipt)
        {
            spool.Remove([name]);
            return IntakeOutcome.NoRoute;
        }

        spool.Remove(receipt.SpareFile is { } spare ? [spare] : []);
        metrics.CountArrival(stored.Bytes);
        Log(arrival, receipt);
        return IntakeOutcome.Stored;
    }

    private void GuardDisk() => disk.MakeRoom().ThrowIfLow();

    private async Task<Receipt> RecordAsync(Arrival arrival, string name)
    {
        try
        {
            var receipt = await ledger.WriteAsync(session => Record(session, arrival, name));
            if (receipt is not Receipt.NeedsContents(var versions))
            {
                return receipt;
            }

            // Decoding may take long, and must not hold the ledger up.
            var contents = versions.Where(version => version is { Content: null, File: not null })
                .Select(version => (version.Digest, File: version.File!))
                .Prepend((arrival.Stored.Digest, File: name))
                .DistinctBy(version => version.Digest)
                .ToDictionary(version => version.Digest, version => ImageContent.Of(spool.PathOf(version.File)));
            return await ledger.WriteAsync(session => Record(session, arrival with { Contents = contents }, name));
        }
        catch (LedgerException exception) when (!exception.MayHaveCommitted)
        {
            spool.Remove([name]);
            throw;
        }
    }

    private Receipt Record(LedgerSession session, Arrival arrival, string name)
    {
        var receipt = Arrivals.Record(session, arrival, name);
        if (receipt is Receipt.Recorded { BeginsTransfer: true } recorded)
        {
            trail.AddReceived(session, recorded.SeriesId, arrival);
        }

        return receipt;
    }

    private void Log(Arrival arrival, Receipt.Recorded receipt)
    {
        if (receipt.NewSeriesRoute is { } route)
        {
            logger.LogInformation(
                "Series {SeriesId} is arriving from {CallingAeTitle} on the route {Route}", receipt.SeriesId, arrival.Label.CallingAe, route);
        }

        foreach (var formerId in receipt.ReplacedSeries)
        {
            logger.LogWarning(
                "Series {FormerId} came again under another patient or study, as series {SeriesId}. Check what was sent of it in the PACS",
                formerId, receipt.SeriesId);
        }
    }
}

using MarNode.Dicom;
using MarNode.Dicom.Network;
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
internal sealed class Intake(NodeContext node)
{
    private readonly PreallocatedFile _next = new(node.Spool);

    /// <summary>After any exception, be it from <paramref name="dataset"/> or the disk, the sender must keep its object.</summary>
    /// <exception cref="LedgerException">The database is unavailable.</exception>
    public Task<IntakeOutcome> TakeAsync(DicomPeer sender, DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
        TakeAsync(sender, meta, dataset, seriesUid => MovedObjects.RouteOf(node, sender, seriesUid), cancellation);

    /// <summary>The same for an object that a pull has fetched by itself, and so knows the route of.</summary>
    public Task TakePulledAsync(DicomPeer sender, DicomFileMeta meta, Stream dataset, Route route, CancellationToken cancellation) =>
        TakeAsync(sender, meta, dataset, _ => route, cancellation);

    /// <summary>Lets go of the file that was made ready for a sender's next object.</summary>
    public void SenderLeft() => _ = _next.DiscardAsync();

    private async Task<IntakeOutcome> TakeAsync(
        DicomPeer sender, DicomFileMeta meta, Stream dataset, Func<string, Route?> pullRouteOf, CancellationToken cancellation)
    {
        GuardDisk();
        using var file = await _next.TakeAsync();
        StoredObject stored;
        using (var writer = new ObjectWriter(file.Stream, meta))
        {
            stored = await writer.CopyAsync(dataset, GuardDisk, cancellation);
        }

        StableStorage.BeginWriting(file.Stream.SafeFileHandle);
        if (ArrivalReader.Read(file.Path, stored, sender, node.Routes, pullRouteOf) is not { } arrival)
        {
            return IntakeOutcome.NoRoute;
        }

        var name = node.Spool.Keep(file, moved: _next.Prepare);
        await RecordAsync(arrival with { SpoolHolds = node.Spool.Holds }, name);
        node.CountArrival(stored.Bytes);
        return IntakeOutcome.Stored;
    }

    private void GuardDisk() => node.MeasureDisk().ThrowIfLow();

    private async Task RecordAsync(Arrival arrival, string name)
    {
        Receipt receipt;
        try
        {
            receipt = await node.Ledger.WriteAsync(session => Arrivals.Record(session, arrival, name));
        }
        catch (LedgerException exception) when (!exception.MayHaveCommitted)
        {
            node.Spool.Remove([name]);
            throw;
        }

        node.Spool.Remove(receipt.IsFileNeeded ? [] : [name]);
        if (receipt.IsNewSeries)
        {
            node.Logger.LogInformation(
                "Series {SeriesId} is arriving from {CallingAeTitle} on the route {Route}",
                receipt.SeriesId, arrival.Label.CallingAe, arrival.Route.Name);
        }

        foreach (var formerId in receipt.ReplacedSeries)
        {
            node.Logger.LogWarning(
                "Series {FormerId} came again under another patient or study, as series {SeriesId}. Check what was sent of it in the PACS",
                formerId, receipt.SeriesId);
        }
    }
}

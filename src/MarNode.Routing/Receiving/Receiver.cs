using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Commitment;
using MarNode.Routing.Nodes;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Receiving;

/// <summary>Answers senders. Success means that the file, its name and its ledger rows are all on stable storage.</summary>
internal sealed class Receiver(NodeContext node, CommitmentDesk commitments) : IDicomReceiver
{
    private readonly RefusalLog _refusals = new(node);
    private readonly SpareFile _spare = new(node.Spool);

    public async Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
    {
        try
        {
            GuardDisk();
            using var file = await _spare.TakeAsync();
            StoredObject stored;
            using (var writer = new ObjectWriter(file.Stream, meta))
            {
                stored = await writer.CopyAsync(dataset, GuardDisk, cancellation);
            }

            StableStorage.BeginWriting(file.Stream.SafeFileHandle);
            if (Arrival.Read(file.Path, stored, peer, node.Live.Routes) is not { } arrival)
            {
                node.Metrics.Refused.Add(1);
                await _refusals.RecordAsync(peer, $"No route takes an object of SOP class {stored.SopClassUid} sent to {peer.CalledAeTitle}.");
                return DicomStatus.NotAuthorized with { Comment = "No route takes this object" };
            }

            var name = node.Spool.Keep(file);
            await EnterAsync(arrival with { SpoolHolds = node.Spool.Holds }, name);
            _spare.Prepare();
            node.Metrics.Received.Add(1);
            node.Metrics.ReceivedBytes.Add(stored.Bytes);
            return DicomStatus.Success;
        }
        catch (Exception exception) when (exception is not (DicomNetworkException or OperationCanceledException) || exception.Message.Contains("limit", StringComparison.Ordinal))
        {
            node.Metrics.Refused.Add(1);
            await _refusals.RecordAsync(peer, $"An object could not be stored. {exception.Message}", inLedger: exception is not LedgerException);
            return DicomStatus.OutOfResources with { Comment = exception is LedgerException ? "The ledger is unavailable" : "The spool cannot take this object" };
        }
    }

    public Task<DicomStatus> RequestCommitmentAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation) =>
        commitments.AcceptRequestAsync(peer, request, reply);

    public Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation) => commitments.AcceptReportAsync(report);

    public void AssociationEnded(DicomPeer peer, string? problem)
    {
        _ = _spare.DiscardAsync();
        if (problem?.StartsWith("Rejected", StringComparison.Ordinal) == true)
        {
            _ = _refusals.RecordAsync(peer, $"{problem} It called {peer.CalledAeTitle}, and this node is {node.Settings.Listener.AeTitle}.");
        }
        else if (problem?.StartsWith("Refused", StringComparison.Ordinal) == true)
        {
            _ = _refusals.RecordAsync(peer, problem);
        }
        else if (problem is not null)
        {
            _refusals.Warn(peer, problem);
        }
    }

    private void GuardDisk() => node.MeasureDisk().ThrowIfLow();

    private async Task EnterAsync(Arrival arrival, string name)
    {
        try
        {
            var (seriesId, isNewSeries, isFileNeeded, replaced) = await node.Ledger.WriteAsync(session => Intake.Record(session, arrival, name));
            node.Spool.Remove(isFileNeeded ? [] : [name]);
            if (isNewSeries)
            {
                node.Logger.LogInformation("Series {SeriesId} is arriving from {CallingAeTitle} on the route {Route}", seriesId, arrival.Label.CallingAe, arrival.Route.Name);
            }

            foreach (var formerId in replaced)
            {
                node.Logger.LogWarning(
                    "Series {FormerId} came again under another patient or study, as series {SeriesId}. Check what was sent of it in the PACS", formerId, seriesId);
            }
        }
        catch (LedgerException exception) when (!exception.MayHaveCommitted)
        {
            node.Spool.Remove([name]);
            throw;
        }
    }
}

using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>Puts the objects of C-STORE requests through the intake, and answers with the statuses of PS3.4 B.2.3.</summary>
internal sealed class StorageScp(Intake intake, RefusalLog refusals, LiveSettings live, NodeMetrics metrics)
{
    public async Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation)
    {
        try
        {
            if (await intake.TakeAsync(peer, meta, dataset, cancellation) == IntakeOutcome.Stored)
            {
                return DicomStatus.Success;
            }

            metrics.Refused.Add(1);
            await refusals.RecordAsync(
                peer, $"No route takes an object of SOP class {meta.SopClassUid} sent to {peer.CalledAeTitle}.");
            return DicomStatus.NotAuthorized with { Comment = "No route takes this object" };
        }
        catch (Exception exception) when (CanBeAnswered(exception))
        {
            var isLedger = exception is LedgerException;
            metrics.Refused.Add(1);
            await refusals.RecordAsync(peer, $"An object could not be stored. {exception.Message}", inLedger: !isLedger);
            return DicomStatus.OutOfResources with { Comment = isLedger ? "The ledger is unavailable" : "The spool cannot take this object" };
        }
    }

    public void AssociationEnded(DicomPeer peer, DicomNetworkException? failure)
    {
        switch (failure?.Kind)
        {
            case DicomNetworkFailure.AssociationRejected:
                var titles = $"It called {peer.CalledAeTitle}, and this node is {live.Current.Listener.AeTitle}.";
                _ = refusals.RecordAsync(peer, $"{failure.Message} {titles}");
                break;
            case DicomNetworkFailure.AddressNotAllowed:
                _ = refusals.RecordAsync(peer, failure.Message);
                break;
            case not null:
                refusals.Warn(peer, failure.Message);
                break;
        }
    }

    /// <summary>False if the association has ended, so that nobody is left to hear a status.</summary>
    private static bool CanBeAnswered(Exception failure) =>
        failure is not (OperationCanceledException or DicomNetworkException { Kind: not DicomNetworkFailure.ObjectTooLarge });
}

using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Commitment;
using MarNode.Routing.Receiving;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Nodes;

/// <summary>Hands each request that reaches the listener to its service class.</summary>
internal sealed class DicomServices(StorageScp storage, StorageCommitmentScp provider, StorageCommitmentScu user) : IDicomReceiver
{
    public Task<DicomStatus> StoreAsync(DicomPeer peer, DicomFileMeta meta, Stream dataset, CancellationToken cancellation) =>
        storage.StoreAsync(peer, meta, dataset, cancellation);

    public Task<DicomStatus> RequestCommitmentAsync(
        DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply, CancellationToken cancellation) =>
        AcknowledgeAsync(provider.AcceptRequestAsync(peer, request, reply));

    public Task<DicomStatus> ReportCommitmentAsync(DicomPeer peer, CommitmentReport report, CancellationToken cancellation) =>
        AcknowledgeAsync(user.AcceptReportAsync(report));

    public void ConnectionEnded(DicomPeer peer, DicomNetworkException? failure) => storage.AssociationEnded(peer, failure);

    private static async Task<DicomStatus> AcknowledgeAsync(Task recording)
    {
        try
        {
            await recording;
            return DicomStatus.Success;
        }
        catch (LedgerException)
        {
            return DicomStatus.ProcessingFailure with { Comment = "The ledger is unavailable" };
        }
    }
}

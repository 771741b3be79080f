using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Commitment;

/// <summary>Asks a destination to commit to what it was sent, and takes its reports (PS3.4 annex J).</summary>
internal sealed class StorageCommitmentScu(CommitmentAssociations associations, Ledger ledger, LiveSettings live)
{
    /// <summary>A report that takes longer comes on an association of the destination's own.</summary>
    private static readonly TimeSpan SameAssociationWait = TimeSpan.FromSeconds(3);

    /// <summary>False if nothing is due, or the request failed.</summary>
    public async Task<bool> RequestNextAsync(string name, DestinationSettings peer, CancellationToken stopping)
    {
        var retryMs = (long)(live.Current.Delivery.MaxRetrySeconds * 1000);
        if (await ledger.WriteLazilyAsync(session => DestinationCommitments.Claim(session, name, retryMs)) is not { } request)
        {
            return false;
        }

        if (!peer.RequireCommitment)
        {
            await ledger.WriteLazilyAsync(session => DestinationCommitments.Waive(session, request.TransactionUid));
            return true;
        }

        return await associations.TryAsync(
            name, peer, DicomContext.Commitment, association => RequestAsync(association, name, request, stopping), stopping);
    }

    public Task AcceptReportAsync(CommitmentReport report) =>
        ledger.WriteAsync(session => DestinationCommitments.Apply(session, report, live.Current.Delivery));

    private async Task RequestAsync(
        IDicomAssociation association, string name, CommitmentRequest request, CancellationToken stopping)
    {
        var status = await association.RequestCommitmentAsync(request, stopping);
        if (!status.IsSuccess)
        {
            throw new IOException($"The request was refused with {status with { Comment = null }}.");
        }

        var timeoutMs = (long)(live.Current.Delivery.CommitmentTimeoutSeconds * 1000);
        await ledger.WriteLazilyAsync(session =>
        {
            DestinationCommitments.AwaitReport(session, request.TransactionUid, timeoutMs);
            DestinationRows.RecordContact(session, name, error: null);
        });
        if (await association.WaitForCommitmentReportAsync(SameAssociationWait, stopping) is { } report)
        {
            await AcceptReportAsync(report);
        }
    }
}

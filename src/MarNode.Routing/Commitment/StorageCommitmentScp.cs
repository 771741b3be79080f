using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>Takes a sender's request for commitment, and reports to it (PS3.4 annex J).</summary>
internal sealed class StorageCommitmentScp(NodeContext node)
{
    /// <summary>
    /// A sender that is listed as a destination gets its report on a new association, however long that takes.
    /// Any other can only be answered on the association that it asked on.
    /// </summary>
    public async Task AcceptRequestAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply)
    {
        if (node.Routes.DestinationsTitled(peer.CallingAeTitle) is [var destination, ..])
        {
            await node.Ledger.WriteAsync(session => SenderCommitments.Add(session, destination, peer, request));
        }
        else
        {
            _ = ReplyAsync(peer, await CommitmentEvidence.ReadAsync(node, request), reply);
        }
    }

    /// <summary>Calls a sender back. False if no report is due, or it could not be sent.</summary>
    public async Task<bool> ReportNextAsync(string name, DestinationSettings peer, CancellationToken stopping)
    {
        var retryMs = (long)(node.Settings.Delivery.MaxRetrySeconds * 1000);
        if (await node.Ledger.WriteLazilyAsync(session => SenderCommitments.Claim(session, name, retryMs)) is not { } open)
        {
            return false;
        }

        var evidence = await CommitmentEvidence.ReadAsync(node, open.ToRequest());
        var report = evidence.Report(node.Spool);

        // A report goes between the same two titles as its request (PS3.4 J.3.3.1.2).
        var requestor = peer with { AeTitle = open.CallingAe ?? peer.AeTitle, CallingAeTitle = open.CalledAe ?? peer.CallingAeTitle };
        return await new CommitmentAssociation(node, name, requestor, DicomContext.CommitmentReport).TryAsync(SendAsync, stopping);

        async Task SendAsync(IDicomAssociation association)
        {
            // A sender that refuses a report has forgotten its request, and would refuse it again.
            await association.ReportCommitmentAsync(report, stopping);
            await node.Ledger.WriteLazilyAsync(session =>
            {
                SenderCommitments.Remove(session, open.Id);
                DestinationRows.RecordContact(session, name, error: null);
            });
        }
    }

    private async Task ReplyAsync(DicomPeer peer, CommitmentEvidence evidence, ICommitmentReplyChannel reply)
    {
        var report = await Task.Run(() => evidence.Report(node.Spool));
        if (!await reply.TrySendAsync(report, CancellationToken.None))
        {
            node.Logger.LogWarning(
                "{CallingAeTitle} asked for Storage Commitment and left before the report. Add it to Destinations, so that the node can call it back",
                LedgerText.Clean(peer.CallingAeTitle));
        }
    }
}

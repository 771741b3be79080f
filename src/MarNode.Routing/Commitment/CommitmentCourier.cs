using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Delivering;
using MarNode.Routing.Nodes;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>Carries Storage Commitment to one peer: the node's requests to a PACS, and its reports to a scanner.</summary>
internal sealed class CommitmentCourier(NodeContext node, string name)
{
    /// <summary>A report that takes longer comes on an association of the destination's own.</summary>
    private static readonly TimeSpan SameAssociationWait = TimeSpan.FromSeconds(3);

    private long RetryMs => (long)(node.Settings.Delivery.MaxRetrySeconds * 1000);

    public Task RunAsync(CancellationToken stopping) => node.RepeatAsync(
        $"Storage Commitment with {name}",
        async () => node.Live.Routes.Destinations.GetValueOrDefault(name) is { } peer && (await ReportAsync(peer, stopping) | await RequestAsync(peer, stopping)),
        TimeSpan.FromSeconds(1),
        stopping);

    private async Task<bool> RequestAsync(DestinationSettings peer, CancellationToken stopping)
    {
        if (await node.Ledger.WriteLazilyAsync(session => DestinationCommitments.Claim(session, name, RetryMs)) is not { } request)
        {
            return false;
        }

        if (!peer.RequireCommitment)
        {
            await node.Ledger.WriteLazilyAsync(session => DestinationCommitments.Waive(session, request.TransactionUid));
            return true;
        }

        return await TalkAsync(peer, DicomContext.Commitment, async association =>
        {
            Expect(await association.RequestCommitmentAsync(request, stopping));
            var timeoutMs = (long)(node.Settings.Delivery.CommitmentTimeoutSeconds * 1000);
            await node.Ledger.WriteLazilyAsync(session =>
            {
                DestinationCommitments.AwaitReport(session, request.TransactionUid, timeoutMs);
                DestinationRows.RecordContact(session, name, error: null);
            });
            if (await association.WaitForCommitmentReportAsync(SameAssociationWait, stopping) is { } report)
            {
                await node.Ledger.WriteAsync(session => DestinationCommitments.Apply(session, report, node.Settings.Delivery));
            }
        }, stopping);
    }

    private async Task<bool> ReportAsync(DestinationSettings peer, CancellationToken stopping)
    {
        if (await node.Ledger.WriteLazilyAsync(session => SenderCommitments.Claim(session, name, RetryMs)) is not { } open)
        {
            return false;
        }

        var report = (await CommitmentEvidence.ReadAsync(node, open.ToRequest())).Report(node.Spool);

        // A report goes between the same two titles as its request (PS3.4 J.3.3.1.2).
        var requestor = peer with { AeTitle = open.CallingAe ?? peer.AeTitle, CallingAeTitle = open.CalledAe ?? peer.CallingAeTitle };
        return await TalkAsync(requestor, DicomContext.CommitmentReport, async association =>
        {
            // A sender that refuses a report has forgotten its request, and would refuse it again.
            await association.ReportCommitmentAsync(report, stopping);
            await node.Ledger.WriteLazilyAsync(session =>
            {
                SenderCommitments.Remove(session, open.Id);
                DestinationRows.RecordContact(session, name, error: null);
            });
        }, stopping);
    }

    private static void Expect(DicomStatus status)
    {
        if (!status.IsSuccess)
        {
            throw new IOException($"The request was refused with {status with { Comment = null }}.");
        }
    }

    private async Task<bool> TalkAsync(DestinationSettings peer, DicomContext context, Func<IDicomAssociation, Task> talk, CancellationToken stopping)
    {
        try
        {
            await using var association = await node.Sender.ConnectAsync(PeerOptions.Destination(peer, node.Settings.Listener), [context], stopping);
            await (association.Accepts(context) ? talk(association) : throw new IOException("The peer does not offer this service."));
            return true;
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or LedgerException))
        {
            node.Logger.LogWarning("Storage Commitment with {Destination} failed and will be retried. {Reason}", name, exception.Message);
            await node.Ledger.WriteLazilyAsync(session => DestinationRows.RecordContact(session, name, $"Storage Commitment failed. {exception.Message}"));
            return false;
        }
    }
}

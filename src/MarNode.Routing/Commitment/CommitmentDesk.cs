using MarNode.Dicom.Network;
using MarNode.Routing.Nodes;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>Takes the Storage Commitment messages that reach the listener (PS3.4 annex J).</summary>
internal sealed class CommitmentDesk(NodeContext node)
{
    /// <summary>
    /// A sender that is listed as a destination gets its report on a new association, however long that takes.
    /// Any other can only be answered on the association that it asked on.
    /// </summary>
    public Task<DicomStatus> AcceptRequestAsync(DicomPeer peer, CommitmentRequest request, ICommitmentReplyChannel reply) => AcknowledgeAsync(async () =>
    {
        if (node.Live.Routes.DestinationsTitled(peer.CallingAeTitle) is [var destination, ..])
        {
            await node.Ledger.WriteAsync(session => SenderCommitments.Add(session, destination, peer, request));
        }
        else
        {
            _ = ReplyAsync(peer, await CommitmentEvidence.ReadAsync(node, request), reply);
        }
    });

    public Task<DicomStatus> AcceptReportAsync(CommitmentReport report) =>
        AcknowledgeAsync(() => node.Ledger.WriteAsync(session => DestinationCommitments.Apply(session, report, node.Settings.Delivery)));

    private static async Task<DicomStatus> AcknowledgeAsync(Func<Task> record)
    {
        try
        {
            await record();
            return DicomStatus.Success;
        }
        catch (LedgerException)
        {
            return DicomStatus.ProcessingFailure with { Comment = "The ledger is unavailable" };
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

using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>An association that the node opens for Storage Commitment, in either role.</summary>
internal sealed class CommitmentAssociation(NodeContext node, string name, DestinationSettings peer, DicomContext context)
{
    /// <summary>False if it failed, which the log and the destination's state then show.</summary>
    public async Task<bool> TryAsync(Func<IDicomAssociation, Task> exchange, CancellationToken stopping)
    {
        try
        {
            var address = NetworkOptions.Destination(peer, node.Settings.Listener);
            await using var association = await node.Sender.ConnectAsync(address, [context], stopping);
            if (!association.Accepts(context))
            {
                throw new IOException("The peer does not offer this service.");
            }

            await exchange(association);
            return true;
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or LedgerException))
        {
            node.Logger.LogWarning(
                "Storage Commitment with {Destination} failed and will be retried. {Reason}", name, exception.Message);
            var error = $"Storage Commitment failed. {exception.Message}";
            await node.Ledger.WriteLazilyAsync(session => DestinationRows.RecordContact(session, name, error));
            return false;
        }
    }
}

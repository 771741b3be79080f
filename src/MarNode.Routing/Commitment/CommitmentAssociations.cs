using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Commitment;

/// <summary>The associations that the node opens for Storage Commitment, in either role.</summary>
internal sealed class CommitmentAssociations(Ledger ledger, Peers peers, ILogger logger)
{
    /// <summary>False if it failed, which the log and the destination's state then show.</summary>
    public async Task<bool> TryAsync(
        string name, DestinationSettings peer, DicomContext context, Func<IDicomAssociation, Task> exchange, CancellationToken stopping)
    {
        try
        {
            var address = peers.AddressOf(peer);
            await using var association = await peers.Sender.ConnectAsync(address, [context], stopping);
            if (!association.Accepts(context))
            {
                throw new IOException("The peer does not offer this service.");
            }

            await exchange(association);
            return true;
        }
        catch (Exception exception) when (exception is not (OperationCanceledException or LedgerException))
        {
            logger.LogWarning(
                "Storage Commitment with {Destination} failed and will be retried. {Reason}", name, exception.Message);
            var error = $"Storage Commitment failed. {exception.Message}";
            await ledger.WriteLazilyAsync(session => DestinationRows.RecordContact(session, name, error));
            return false;
        }
    }
}

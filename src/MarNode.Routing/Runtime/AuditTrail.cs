using MarNode.Routing.Configuration;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Runtime;

/// <summary>Enters events in the audit trail, within the transaction that makes them true.</summary>
internal sealed class AuditTrail(LiveSettings live, NodeIdentity identity)
{
    /// <summary>The objects of one study that come or go within this time make one entry.</summary>
    private const long TransferMs = 10 * 60_000;

    public bool IsEnabled => live.Current.Audit.Enabled;

    public void Add(LedgerSession session, AuditEntry entry)
    {
        if (live.Current.Audit is { Enabled: true } audit)
        {
            AuditRows.Add(session, entry, isUnsent: audit.Syslog is not null);
        }
    }

    public void AddReceived(LedgerSession session, long seriesId, Arrival arrival) => AddTransfer(session, new AuditEntry
    {
        Kind = AuditKind.Received,
        Actor = arrival.Label.CallingAe,
        Address = arrival.SenderAddress,
        Destination = arrival.Route?.PulledFrom,
        SeriesId = seriesId,
        Detail = arrival.IsPulled ? "Pulled objects of the study." : "Received objects of the study.",
    });

    public void AddSent(LedgerSession session, string destination, IEnumerable<DeliveryResult> results)
    {
        var stored = results.Where(result => result.Outcome == DeliveryOutcome.Stored || result.IsUnanswered)
            .Select(result => (result.Delivery.SeriesId, IsMar: result.Delivery.MarId is not null));
        foreach (var (seriesId, isMar) in stored.Distinct())
        {
            AddTransfer(session, new AuditEntry
            {
                Kind = AuditKind.Sent,
                Actor = identity.Name,
                Destination = destination,
                SeriesId = seriesId,
                Detail = $"Sent {(isMar ? "MAR images" : "objects")} of the study to {destination}.",
            });
        }
    }

    private void AddTransfer(LedgerSession session, AuditEntry entry)
    {
        if (IsEnabled && !AuditRows.HasLately(session, entry, TransferMs))
        {
            Add(session, entry);
        }
    }
}

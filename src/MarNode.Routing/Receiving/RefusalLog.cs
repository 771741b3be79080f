using MarNode.Dicom.Network;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Receiving;

/// <summary>Tells the administrator of senders that were turned away, without a line for each of a thousand slices.</summary>
internal sealed class RefusalLog(Ledger ledger, AuditTrail trail, TimeProvider clock, ILogger logger)
{
    private const int MaxPerMinute = 60;

    private readonly HashSet<string> _told = [];
    private long _minute;

    public async Task RecordAsync(DicomPeer peer, string reason, bool inLedger = true)
    {
        if (!Warn(peer, reason) || !inLedger)
        {
            return;
        }

        try
        {
            await ledger.WriteLazilyAsync(session =>
            {
                session.AddEvent("Refused", null, $"{peer.CallingAeTitle} at {peer.Address}: {reason}");
                trail.Add(session, new AuditEntry
                {
                    Kind = AuditKind.Refused,
                    Succeeded = false,
                    Actor = peer.CallingAeTitle,
                    Address = peer.Address.ToString(),
                    Detail = reason,
                });
            });
        }
        catch (LedgerException)
        {
            // The log has it, and the sender keeps its object.
        }
    }

    /// <summary>False if the same was told within the minute.</summary>
    public bool Warn(DicomPeer peer, string problem)
    {
        lock (_told)
        {
            var minute = clock.GetUtcNow().ToUnixTimeSeconds() / 60;
            if (minute != _minute)
            {
                _minute = minute;
                _told.Clear();
            }

            if (_told.Count >= MaxPerMinute || !_told.Add($"{peer.CallingAeTitle} {peer.Address} {problem}"))
            {
                return false;
            }
        }

        logger.LogWarning(
            "{CallingAeTitle} at {Address}: {Problem}",
            LedgerText.Clean(peer.CallingAeTitle),
            peer.Address,
            LedgerText.Clean(problem));
        return true;
    }
}

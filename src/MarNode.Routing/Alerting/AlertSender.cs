using MarNode.Routing.Configuration;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Alerting;

/// <summary>Takes alerts into the ledger's queue, and from there to their channels.</summary>
internal sealed class AlertSender(Ledger ledger, LiveSettings live, NodeIdentity identity, ILogger logger)
{
    public void Queue(LedgerSession session, Alert alert)
    {
        foreach (var channel in AlertChannel.Of(live.Current.Alerts))
        {
            AlertQueue.Add(session, channel.Name, alert.ToJson());
        }

        session.AddEvent("Alert", seriesId: null, alert.Title, actor: identity.Name);
    }

    /// <summary>Tries the next alert of each channel. False if none went out.</summary>
    public async Task<bool> SendNextAsync(CancellationToken stopping)
    {
        var channels = AlertChannel.Of(live.Current.Alerts);
        if (channels.Length == 0 || !await ledger.ReadAsync(AlertQueue.Any))
        {
            return false;
        }

        await ledger.WriteLazilyAsync(session => AlertQueue.Prune(session, channels.Select(channel => channel.Name)));
        return (await Task.WhenAll(channels.Select(channel => SendNextAsync(channel, stopping)))).Contains(true);
    }

    private async Task<bool> SendNextAsync(AlertChannel channel, CancellationToken stopping)
    {
        if (await ledger.WriteLazilyAsync(session => AlertQueue.Claim(session, channel.Name)) is not { } queued)
        {
            return false;
        }

        if (await channel.TrySendAsync(Alert.FromJson(queued.Alert), stopping) is not { } error)
        {
            await ledger.WriteAsync(session => AlertQueue.Remove(session, queued));
            return true;
        }

        if (queued.Tries == 1)
        {
            logger.LogWarning("An alert by {Channel} waits. {Reason}", channel.Name, LedgerText.Clean(error));
        }

        var delayMs = BackOff.OfDeliveries(live.Current.Delivery).WaitMs(queued.Tries - 1);
        await ledger.WriteLazilyAsync(session => AlertQueue.Postpone(session, queued, error, delayMs));
        return false;
    }
}

using MarNode.Routing.Configuration;
using MarNode.Routing.Monitoring;
using MarNode.Routing.Operating;
using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Alerting;

/// <summary>Sends a test through every channel at once, past the queue, and tells how each fared.</summary>
internal sealed class AlertTest(ActionRunner actions, LiveSettings live, NodeIdentity identity, TimeProvider clock)
{
    public async Task<ActionOutcome> RunAsync(Asker asker, CancellationToken cancellation)
    {
        var channels = AlertChannel.Of(live.Current.Alerts);
        if (channels.Length == 0)
        {
            return ActionOutcome.Refused("No alerts are configured. Set Alerts:WebhookUrl or Alerts:Smtp.");
        }

        var alert = new Alert(AlertStatus.Test, $"{Health.Healthy}", "Alerts reach you here.", identity.Name, clock.GetUtcNow());
        var errors = await Task.WhenAll(channels.Select(channel => channel.TrySendAsync(alert, cancellation)));
        var sentences = channels.Zip(errors, (channel, error) =>
            error is null ? $"The test by {channel.Name} was accepted." : $"The test by {channel.Name} failed. {LedgerText.Clean(error)}");
        var outcome = new ActionOutcome(errors.All(error => error is null) ? ActionStatus.Done : ActionStatus.Failed, string.Join(' ', sentences));
        return await actions.RunAsync(new ActionRequest("AlertTest", asker), _ => outcome);
    }
}

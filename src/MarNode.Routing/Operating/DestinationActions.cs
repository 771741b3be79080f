using MarNode.Routing.Delivering;
using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>
/// What an administrator can do to a destination. Each action is recorded with its actor, and holds for every node.
/// </summary>
internal sealed class DestinationActions(
    ActionRunner actions, VerificationScu verification, Ledger ledger, LiveRoutes routes, TimeProvider clock)
{
    /// <summary>A batch that is under way still goes out.</summary>
    public Task<ActionOutcome> PauseAsync(string name, Asker asker) => RunAsync("Pause", name, asker, (session, key) =>
    {
        DestinationRows.SetPaused(session, key, paused: true);
        return ActionOutcome.Done($"{key} is paused. Its objects wait in the spool.");
    });

    public Task<ActionOutcome> ResumeAsync(string name, Asker asker) => RunAsync("Resume", name, asker, (session, key) =>
    {
        DestinationRows.SetPaused(session, key, paused: false);
        return ActionOutcome.Done($"{key} is resumed.");
    });

    public Task<ActionOutcome> RetryAsync(string name, Asker asker) => RunAsync("Retry", name, asker, (session, key) =>
        Transitions.Retry(session, "destination = @key", new { key }) is > 0 and var count
            ? ActionOutcome.Done($"Trying {Plural.Of(count, "object")} again for {key}.")
            : ActionOutcome.Refused($"Nothing is parked or held back for {key}."));

    public Task<DismissalPreview> PreviewDismissalAsync(string name) => ledger.ReadAsync(session =>
        DismissalPreview.Of(Stamps.OfDestination(session, KeyOf(name)), DismissalOf(session, KeyOf(name))));

    /// <summary>Also for a destination that is no longer in the configuration.</summary>
    public Task<ActionOutcome> DismissAsync(string name, Asker asker) => actions.RunAsync(
        new ActionRequest(ActionRunner.Dismiss, asker, Destination: KeyOf(name)),
        session => DismissalPreview.Apply(session, DismissalOf(session, KeyOf(name))));

    public async Task<ActionOutcome> EchoAsync(string name, Asker asker)
    {
        if (!routes.Current.Destinations.TryGetValue(DestinationSettings.Key(name), out var destination))
        {
            return ActionOutcome.NoDestination(name);
        }

        var started = clock.GetTimestamp();
        var failure = await verification.EchoAsync(destination, mustOfferVerification: true, CancellationToken.None);
        var took = clock.GetElapsedTime(started);
        return await RunAsync("Echo", name, asker with { Seen = null }, (session, key) =>
        {
            DestinationRows.RecordEcho(
                session, key, failure is null ? null : $"{destination.EchoName} failed. {failure}");
            return failure is null
                ? ActionOutcome.Done($"{key} answered {destination.EchoName} in {took.TotalMilliseconds:F0} ms.")
                : new(ActionStatus.Failed, $"{destination.EchoName} to {key} failed. {failure}");
        });
    }

    private static string KeyOf(string name) => LedgerText.Clean(DestinationSettings.Key(name));

    private Dismissal DismissalOf(LedgerSession session, string key) =>
        Dismissal.OfDestination(session, key, isConfigured: routes.Current.Destinations.ContainsKey(key));

    private async Task<ActionOutcome> RunAsync(
        string kind, string name, Asker asker, Func<LedgerSession, string, ActionOutcome> action)
    {
        var key = DestinationSettings.Key(name);
        return routes.Current.Destinations.ContainsKey(key)
            ? await actions.RunAsync(new ActionRequest(kind, asker, Destination: key), session => action(session, key))
            : ActionOutcome.NoDestination(name);
    }
}

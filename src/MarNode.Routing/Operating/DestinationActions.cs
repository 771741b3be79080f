using MarNode.Routing.Delivering;
using MarNode.Routing.Nodes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Operating;

/// <summary>
/// What an administrator can do to a destination. Each action is recorded with its actor, and holds for every node.
/// </summary>
public sealed class DestinationActions(RoutingNode node)
{
    private readonly NodeContext _context = node.Context;

    /// <summary>A batch that is under way still goes out.</summary>
    public Task<ActionOutcome> PauseAsync(string name, string actor) => RunAsync("Pause", name, actor, (session, key) =>
    {
        DestinationRows.SetPaused(session, key, paused: true);
        return ActionOutcome.Done($"{key} is paused. Its objects wait in the spool.");
    });

    public Task<ActionOutcome> ResumeAsync(string name, string actor) => RunAsync("Resume", name, actor, (session, key) =>
    {
        DestinationRows.SetPaused(session, key, paused: false);
        return ActionOutcome.Done($"{key} is resumed.");
    });

    public Task<ActionOutcome> RetryAsync(string name, string actor) => RunAsync("Retry", name, actor, (session, key) =>
        Requeue.Destination(session, key) is > 0 and var count
            ? ActionOutcome.Done($"Trying {Plural.Of(count, "object")} again for {key}.")
            : ActionOutcome.Refused($"Nothing is parked or held back for {key}."));

    /// <summary>Also for a destination that is no longer in the configuration.</summary>
    public Task<ActionOutcome> DismissAsync(string name, string actor)
    {
        var key = LedgerText.Clean(DestinationSettings.Key(name));
        var isConfigured = _context.Routes.Destinations.ContainsKey(key);
        var audit = new Audit("Dismiss", actor, Destination: key);
        return audit.RunAsync(_context, session => ActionOutcome.Of(Dismissal.OfDestination(session, key, isConfigured)));
    }

    public async Task<ActionOutcome> EchoAsync(string name, string actor)
    {
        if (!_context.Routes.Destinations.TryGetValue(DestinationSettings.Key(name), out var destination))
        {
            return ActionOutcome.NoDestination(name);
        }

        var started = _context.Clock.GetTimestamp();
        var failure = await VerificationScu.EchoAsync(_context, destination, mustOfferVerification: true, CancellationToken.None);
        var took = _context.Clock.GetElapsedTime(started);
        return await RunAsync("Echo", name, actor, (session, key) =>
        {
            if (failure is null)
            {
                DestinationRows.RecordEcho(session, key, error: null);
            }

            return failure is null
                ? ActionOutcome.Done($"{key} answered {destination.EchoName} in {took.TotalMilliseconds:F0} ms.")
                : new(ActionStatus.Failed, $"{destination.EchoName} to {key} failed. {failure}");
        });
    }

    private async Task<ActionOutcome> RunAsync(
        string kind, string name, string actor, Func<LedgerSession, string, ActionOutcome> action)
    {
        var key = DestinationSettings.Key(name);
        return _context.Routes.Destinations.ContainsKey(key)
            ? await new Audit(kind, actor, Destination: key).RunAsync(_context, session => action(session, key))
            : ActionOutcome.NoDestination(name);
    }
}

using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Operating;

/// <summary>Who asks for an action, and the stamp of the state that they saw. Without a stamp, any state will do.</summary>
internal sealed record Asker(string Name, string? Seen = null);

/// <summary>An action, and what it is about.</summary>
internal sealed record Audit(string Kind, Asker Asker, long? SeriesId = null, string? Destination = null);

/// <summary>Carries out actions, each in one transaction with its record, unless the state that it names has passed.</summary>
internal sealed class Audits(Ledger ledger, ILogger logger)
{
    public const string Dismiss = "Dismiss";

    public async Task<ActionOutcome> RunAsync(Audit audit, Func<LedgerSession, ActionOutcome> action)
    {
        var outcome = await ledger.WriteAsync(session =>
        {
            var result = Obstacle(session, audit) ?? action(session);
            if (result.Status is ActionStatus.Done or ActionStatus.Failed)
            {
                session.AddEvent(audit.Kind, audit.SeriesId, result.Message, audit.Destination, audit.Asker.Name);
                session.MadeWork = true;
            }

            return result;
        });
        logger.LogInformation(
            "{Actor} asked for {Action} of {Subject}: {Status}",
            audit.Asker.Name,
            audit.Kind,
            audit.SeriesId is { } series ? $"series {series}" : audit.Destination,
            outcome.Status);
        return outcome;
    }

    private static ActionOutcome? Obstacle(LedgerSession session, Audit audit)
    {
        if (audit.SeriesId is { } id && !session.LockSeries(id))
        {
            return ActionOutcome.NoSeries(id);
        }

        var (seen, withFailures) = (audit.Asker.Seen, audit.Kind == Dismiss);
        var change = audit switch
        {
            { SeriesId: { } seriesId } => Stamps.SeriesChange(session, seriesId, seen, withFailures),
            { Destination: { } destination } => Stamps.DestinationChange(session, destination, seen, withFailures),
            _ => null,
        };
        var subject = audit.SeriesId is null ? audit.Destination : "this series";
        return change is null ? null : new(ActionStatus.Stale, $"Nothing was done, since {subject} has changed after you saw it. {change}");
    }
}

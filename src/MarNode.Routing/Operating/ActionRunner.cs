using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Operating;

/// <summary>Who asks for an action, and the stamp of the state that they saw. Without a stamp, any state will do.</summary>
internal sealed record Asker(string Name, string? Seen = null)
{
    public string? Address { get; init; }

    public AuditEntry Entry(AuditKind kind, string detail) => new() { Kind = kind, Actor = Name, Address = Address, Detail = detail };
}

/// <summary>An action, and what it is about.</summary>
internal sealed record ActionRequest(string Kind, Asker Asker, long? SeriesId = null, string? Destination = null)
{
    /// <summary>A failure may quote a peer, whose words stay out of the audit trail.</summary>
    public AuditEntry Entry(ActionOutcome outcome) =>
        Asker.Entry(AuditKind.Action, outcome.Status == ActionStatus.Failed ? "The peer failed." : outcome.Message) with
        {
            Action = Kind,
            Succeeded = outcome.Status == ActionStatus.Done,
            SeriesId = SeriesId,
            Destination = Destination,
        };
}

/// <summary>Carries out actions, each in one transaction with its record, unless the state that it names has passed.</summary>
internal sealed class ActionRunner(Ledger ledger, AuditTrail trail, ILogger logger)
{
    public const string Dismiss = "Dismiss";

    public async Task<ActionOutcome> RunAsync(ActionRequest request, Func<LedgerSession, ActionOutcome> action)
    {
        var outcome = await ledger.WriteAsync(session =>
        {
            var result = Obstacle(session, request) ?? action(session);
            if (result.Status is ActionStatus.Done or ActionStatus.Failed)
            {
                session.AddEvent(request.Kind, request.SeriesId, result.Message, request.Destination, request.Asker.Name);
                session.MadeWork = true;
            }

            if (result.Status != ActionStatus.NotFound)
            {
                trail.Add(session, request.Entry(result));
            }

            return result;
        });
        logger.LogInformation(
            "{Actor} asked for {Action} of {Subject}: {Status}",
            request.Asker.Name,
            request.Kind,
            request.SeriesId is { } series ? $"series {series}" : request.Destination,
            outcome.Status);
        return outcome;
    }

    /// <summary>Locks the series, and says so if it is gone or has changed.</summary>
    public static ActionOutcome? Obstacle(LedgerSession session, ActionRequest request)
    {
        if (request.SeriesId is { } id && !session.LockSeries(id))
        {
            return ActionOutcome.NoSeries(id);
        }

        var (seen, withFailures) = (request.Asker.Seen, request.Kind == Dismiss);
        var change = request switch
        {
            { SeriesId: { } seriesId } => Stamps.SeriesChange(session, seriesId, seen, withFailures),
            { Destination: { } destination } => Stamps.DestinationChange(session, destination, seen, withFailures),
            _ => null,
        };
        var subject = request.SeriesId is null ? request.Destination : "this series";
        return change is null ? null : new(ActionStatus.Stale, $"Nothing was done, since {subject} has changed after you saw it. {change}");
    }
}

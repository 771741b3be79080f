using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Operating;

/// <summary>An action and who asked for it. Its record is written in the transaction that carries it out.</summary>
internal sealed record Audit(string Kind, string Actor, long? SeriesId = null, string? Destination = null)
{
    public async Task<ActionOutcome> RunAsync(NodeContext node, Func<LedgerSession, ActionOutcome> action)
    {
        var outcome = await node.Ledger.WriteAsync(session =>
        {
            var result = SeriesId is { } id && !session.LockSeries(id)
                ? new ActionOutcome(ActionStatus.NotFound, $"There is no series {id}.")
                : action(session);
            if (result.Status is ActionStatus.Done or ActionStatus.Failed)
            {
                session.AddEvent(Kind, SeriesId, result.Message, Destination, Actor);
                session.MadeWork = true;
            }

            return result;
        });
        node.Logger.LogInformation(
            "{Actor} asked for {Action} of {Subject}: {Status}",
            Actor,
            Kind,
            SeriesId is { } series ? $"series {series}" : Destination,
            outcome.Status);
        return outcome;
    }
}

using MarNode.Routing.Runtime;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;

namespace MarNode.Routing.Delivering;

/// <summary>Tells the log and the metrics how deliveries to one destination go, without a line for each object.</summary>
internal sealed class DeliveryLog(string name, NodeMetrics metrics, ILogger logger)
{
    /// <summary>Why the destination takes nothing. Null while it works.</summary>
    public string? Failure { get; private set; }

    public void Count(List<DeliveryResult> results, List<DeliveryResult> newWarnings)
    {
        foreach (var (outcome, count) in results.CountBy(result => result.Outcome))
        {
            metrics.Deliveries.Add(count, new("destination", name), new("outcome", outcome.ToString().ToLowerInvariant()));
        }

        foreach (var (code, count) in results.Where(result => result.Warning is not null).CountBy(result => result.Warning!.Value.Code))
        {
            metrics.DeliveryWarnings.Add(count, new("destination", name), new("status", $"{code:X4}"));
        }

        foreach (var result in newWarnings)
        {
            logger.LogWarning(
                "{Destination} stored objects of series {SeriesId} with the warning {Status}", name, result.Delivery.SeriesId, $"{result.Warning}");
        }

        var parked = results.FindAll(
            result => result is { Outcome: DeliveryOutcome.Parked, Delivery.State: not DeliveryState.Parked });
        if (parked.Count > 0)
        {
            logger.LogWarning("{Count} objects for {Destination} are parked. {Reason}", parked.Count, name, parked[0].Reason);
        }
    }

    public void SetFailure(string? failure)
    {
        if (failure is not null && failure != Failure)
        {
            logger.LogWarning("Delivery to {Destination} failed and will be retried. {Reason}", name, failure);
        }
        else if (failure is null && Failure is not null)
        {
            logger.LogInformation("Delivery to {Destination} works again", name);
        }

        Failure = failure;
    }
}

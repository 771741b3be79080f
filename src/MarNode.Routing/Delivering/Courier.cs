using MarNode.Dicom.Network;
using MarNode.Routing.Nodes;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;

namespace MarNode.Routing.Delivering;

/// <summary>Empties one destination's queue, a batch at a time, and backs off while the destination takes nothing.</summary>
internal sealed class Courier(NodeContext node, string name) : IAsyncDisposable
{
    /// <summary>With three contexts for each object, any batch fits one association.</summary>
    private const int BatchSize = IDicomSender.MaxContexts / 4;

    private static readonly TimeSpan IdleAssociationTime = TimeSpan.FromMilliseconds(400);

    private readonly DestinationLink _link = new(node);
    private long _lastSent;
    private string? _failure;

    internal enum Round
    {
        Idle,
        Worked,
        Failed,
    }

    /// <summary>After <paramref name="stopping"/>, goes on for as long as objects are due and go through, or until <paramref name="aborting"/>.</summary>
    public async Task RunAsync(CancellationToken stopping, CancellationToken aborting)
    {
        var backOff = CreateBackOff(node.Settings.Delivery, node.Clock);
        await node.RepeatAsync($"Delivery to {name}", async () => await backOff.ExecuteAsync(async _ => await DeliverBatchAsync(aborting), stopping) == Round.Worked, null, stopping);
        try
        {
            while (_failure is null && !aborting.IsCancellationRequested && await DeliverBatchAsync(aborting) == Round.Worked)
            {
            }
        }
        catch (Exception exception) when (exception is OperationCanceledException or LedgerException)
        {
            // What is left stays in the outbox.
        }
    }

    public ValueTask DisposeAsync() => _link.DisposeAsync();

    internal static ResiliencePipeline<Round> CreateBackOff(DeliverySettings settings, TimeProvider clock) => new ResiliencePipelineBuilder<Round> { TimeProvider = clock }.AddRetry(new RetryStrategyOptions<Round>
    {
        ShouldHandle = new PredicateBuilder<Round>().HandleResult(Round.Failed),
        MaxRetryAttempts = int.MaxValue,
        BackoffType = DelayBackoffType.Exponential,
        UseJitter = true,
        Delay = TimeSpan.FromSeconds(settings.FirstRetrySeconds),
        MaxDelay = TimeSpan.FromSeconds(settings.MaxRetrySeconds),
    }).Build();

    private async Task<Round> DeliverBatchAsync(CancellationToken aborting)
    {
        var token = Lease.NewToken();
        var destination = node.Live.Routes.Destinations.GetValueOrDefault(name);
        var batch = destination is null ? [] : await node.Ledger.WriteLazilyAsync(session => Outbox.Claim(session, name, token, node.LeaseMs, BatchSize));
        if (batch.Count == 0)
        {
            if (node.Clock.GetElapsedTime(_lastSent) > IdleAssociationTime)
            {
                await _link.DisposeAsync();
            }

            return Round.Idle;
        }

        List<DeliveryResult> results = [];
        var unreachable = await SendAsync(destination!, batch, token, results, aborting);
        var failure = results.Exists(result => result.Outcome == DeliveryOutcome.Stored) ? null
            : unreachable ?? results.Find(result => result.Outcome == DeliveryOutcome.Postponed)?.Reason;
        await node.Ledger.WriteLazilyAsync(session =>
        {
            Outbox.Finish(session, name, token, results, destination!.RequireCommitment, node.Settings.Delivery);
            if (failure is not null || results.Count > 0)
            {
                Outbox.RecordContact(session, name, failure);
            }
        });
        Report(results, failure);
        if (failure is not null)
        {
            await _link.DisposeAsync();
            return Round.Failed;
        }

        _lastSent = node.Clock.GetTimestamp();
        await node.PauseAsync(batch.Count < BatchSize ? NodeContext.GatheringTime : TimeSpan.Zero, aborting);
        return Round.Worked;
    }

    /// <summary>Returns why the destination could not be reached, if it could not.</summary>
    private async Task<string?> SendAsync(DestinationSettings destination, List<Delivery> batch, string token, List<DeliveryResult> results, CancellationToken aborting)
    {
        await using var lease = new Lease(node, session => Outbox.Renew(session, token, node.LeaseMs));
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, aborting);
        DicomContext[] contexts = [.. batch.SelectMany(delivery => delivery.Contexts).Distinct()];
        try
        {
            foreach (var delivery in batch)
            {
                await _link.OpenAsync(destination, contexts, cancellation.Token);
                results.Add(await _link.SendAsync(delivery, cancellation.Token));
            }

            return null;
        }
        catch (Exception exception)
        {
            await _link.DisposeAsync();
            return cancellation.IsCancellationRequested ? null : exception.Message;
        }
    }

    private void Report(List<DeliveryResult> results, string? failure)
    {
        foreach (var group in results.GroupBy(result => result.Outcome))
        {
            node.Metrics.Deliveries.Add(group.Count(), new("destination", name), new("outcome", group.Key.ToString().ToLowerInvariant()));
            if (group.Key == DeliveryOutcome.Parked)
            {
                node.Logger.LogWarning("{Count} objects for {Destination} are parked. {Reason}", group.Count(), name, group.First().Reason);
            }
        }

        if (failure is not null && failure != _failure)
        {
            node.Logger.LogWarning("Delivery to {Destination} failed and will be retried. {Reason}", name, failure);
        }
        else if (failure is null && _failure is not null)
        {
            node.Logger.LogInformation("Delivery to {Destination} works again", name);
        }

        _failure = failure;
    }
}

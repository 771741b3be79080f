using MarNode.Routing.Routes;
using MarNode.Routing.Runtime;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;
using Polly;

namespace MarNode.Routing.Delivering;

/// <summary>Empties one destination's queue, a batch at a time, and backs off while the destination takes nothing.</summary>
internal sealed class Forwarder(
    string name,
    BatchSender sender,
    DeliveryLog log,
    Ledger ledger,
    LiveRoutes routes,
    Leases leases,
    Loops loops,
    AuditTrail trail,
    TimeProvider clock) : IAsyncDisposable
{
    /// <summary>No more than <see cref="IDestination.MaxKinds"/>, so that any batch fits one connection.</summary>
    private const int BatchSize = 32;

    private static readonly TimeSpan IdleConnectionTime = TimeSpan.FromMilliseconds(400);

    /// <summary>Looking for parked objects that are due may read many rows, so it is not done after every batch.</summary>
    private static readonly TimeSpan ParkedLookInterval = TimeSpan.FromSeconds(2);

    private long _lastSent;
    private long _lastParkedLook;
    private int _refusedRounds;
    private (long Since, TimeSpan Wait) _retriesHeld;

    internal enum Round
    {
        Idle,
        Worked,
        Failed,
    }

    /// <summary>While a destination refuses, only retries back off. A new object goes at once, since it may well pass.</summary>
    private bool HoldsRetries => _refusedRounds > 0 && clock.GetElapsedTime(_retriesHeld.Since) < _retriesHeld.Wait;

    /// <summary>
    /// After <paramref name="stopping"/>, goes on for as long as objects are due and go through, or until
    /// <paramref name="aborting"/>.
    /// </summary>
    public async Task RunAsync(CancellationToken stopping, CancellationToken aborting)
    {
        var backOff = CreateBackOff(routes.Current.Settings.Delivery, clock);
        await loops.RepeatAsync(
            $"Delivery to {name}",
            async () => await backOff.ExecuteAsync(async _ => await DeliverBatchAsync(aborting), stopping) == Round.Worked,
            pause: null,
            stopping);
        try
        {
            while (log.Failure is null && !aborting.IsCancellationRequested && await DeliverBatchAsync(aborting) == Round.Worked)
            {
            }
        }
        catch (Exception exception) when (exception is OperationCanceledException or LedgerException)
        {
            // What is left stays in the outbox.
        }
    }

    public ValueTask DisposeAsync() => sender.DisposeAsync();

    internal static ResiliencePipeline<Round> CreateBackOff(DeliverySettings settings, TimeProvider clock) =>
        BackOff.OfDeliveries(settings).Retrying(Round.Failed, clock);

    private async Task<Round> DeliverBatchAsync(CancellationToken aborting)
    {
        var token = Leases.NewToken();
        var destination = routes.Current.Destinations.GetValueOrDefault(name);
        var batch = destination is null ? [] : await ClaimAsync(token);
        if (batch.Count == 0)
        {
            if (clock.GetElapsedTime(_lastSent) > IdleConnectionTime)
            {
                await sender.DisposeAsync();
            }

            return Round.Idle;
        }

        var (tries, unreachable) = await SendAsync(destination!, batch, token, aborting);
        var results = Parking.Review(tries);
        var hasStored = results.Exists(result => result.Outcome == DeliveryOutcome.Stored);
        var failure = hasStored ? null : unreachable ?? results.Find(result => result.Outcome == DeliveryOutcome.Postponed)?.Reason;
        await RecordAsync(destination!, token, results, failure, hasStored);
        if (failure is not null)
        {
            await sender.DisposeAsync();
            if (unreachable is not null || results.Exists(result => result.Failure is DeliveryFailure.Unavailable or DeliveryFailure.OddLength))
            {
                return Round.Failed;
            }

            HoldRetries();
        }

        _lastSent = clock.GetTimestamp();
        await loops.PauseAsync(batch.Count < BatchSize ? Loops.GatheringTime : TimeSpan.Zero, aborting);
        return Round.Worked;
    }

    /// <summary>Parked objects are tried only when no other is due.</summary>
    private async Task<List<Delivery>> ClaimAsync(string token)
    {
        var batch = await ClaimAsync(HoldsRetries ? OutboxPart.Untried : OutboxPart.Waiting);
        if (batch.Count == 0 && clock.GetElapsedTime(_lastParkedLook) > ParkedLookInterval)
        {
            batch = await ClaimAsync(OutboxPart.Parked);
            _lastParkedLook = batch.Count == 0 ? clock.GetTimestamp() : _lastParkedLook;
        }

        return batch;

        Task<List<Delivery>> ClaimAsync(OutboxPart part) =>
            ledger.WriteLazilyAsync(session => Outbox.Claim(session, name, token, leases.Ms, BatchSize, part));
    }

    private async Task<(List<DeliveryResult> Results, string? Unreachable)> SendAsync(
        DestinationSettings destination, List<Delivery> batch, string token, CancellationToken aborting)
    {
        await using var lease = leases.Keep(session => Outbox.Renew(session, token, leases.Ms));
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(lease.Lost, aborting);
        return await sender.SendAsync(destination, batch, cancellation.Token);
    }

    private async Task RecordAsync(
        DestinationSettings destination, string token, List<DeliveryResult> results, string? failure, bool hasStored)
    {
        // That an object which was parked stays so says nothing of the destination.
        var isNews = failure is not null || hasStored || results.Exists(result => result.Delivery.State != DeliveryState.Parked);
        var worksAgain = hasStored && log.Failure is not null;
        var warnings = await ledger.WriteLazilyAsync(session =>
        {
            DeliveryResults.Finish(session, name, token, results, destination.RequireCommitment, routes.Current.Settings.Delivery);
            trail.AddSent(session, name, results);
            if (worksAgain)
            {
                DeliveryResults.RetryRefused(session, name);
            }

            if (isNews)
            {
                DestinationRows.RecordContact(session, name, failure);
            }

            return DeliveryResults.NoteWarnings(session, name, results);
        });
        log.Count(results, warnings);
        if (isNews)
        {
            log.SetFailure(failure);
            _refusedRounds = failure is null ? 0 : _refusedRounds;
        }
    }

    private void HoldRetries()
    {
        if (!HoldsRetries)
        {
            var wait = TimeSpan.FromMilliseconds(BackOff.OfDeliveries(routes.Current.Settings.Delivery).WaitMs(_refusedRounds++));
            _retriesHeld = (clock.GetTimestamp(), wait);
        }
    }
}

using MarNode.Routing.Settings;
using Polly;
using Polly.Retry;

namespace MarNode.Routing.Storage;

/// <summary>Waits that double from <paramref name="First"/> up to <paramref name="Longest"/>. Polly computes them all.</summary>
internal sealed record BackOff(TimeSpan First, TimeSpan Longest)
{
    /// <summary>The shortest first wait that can be set passes the longest limit in fewer doublings than this.</summary>
    private const int MaxDoublings = 32;

    public static BackOff OfCorrections { get; } = new(TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(1));

    public static BackOff OfDeliveries(DeliverySettings settings) =>
        new(TimeSpan.FromSeconds(settings.FirstRetrySeconds), TimeSpan.FromSeconds(settings.MaxRetrySeconds));

    public static BackOff OfParked(DeliverySettings settings) =>
        new(TimeSpan.FromSeconds(settings.ParkedRetrySeconds), TimeSpan.FromHours(1));

    /// <summary>
    /// Repeats a call for as long as it gives <paramref name="failed"/>, with jitter so that nodes fall out of step.
    /// </summary>
    public ResiliencePipeline<T> Retrying<T>(T failed, TimeProvider clock)
    {
        var retry = Options(failed);
        retry.MaxRetryAttempts = int.MaxValue;
        retry.UseJitter = true;
        return new ResiliencePipelineBuilder<T> { TimeProvider = clock }.AddRetry(retry).Build();
    }

    /// <summary>
    /// The wait after a failure that followed <paramref name="earlierFailures"/> others, for a due time in the ledger. Polly
    /// tells a wait only as it begins one, so its retries are played through on a clock that does not wait.
    /// </summary>
    public long WaitMs(int earlierFailures)
    {
        var clock = new WaitRecorder();
        var retry = Options(failed: true);
        retry.MaxRetryAttempts = Math.Min(earlierFailures, MaxDoublings) + 1;
        new ResiliencePipelineBuilder<bool> { TimeProvider = clock }.AddRetry(retry).Build().Execute(() => true);
        return (long)clock.LastWait.TotalMilliseconds;
    }

    private RetryStrategyOptions<T> Options<T>(T failed) => new()
    {
        ShouldHandle = new PredicateBuilder<T>().HandleResult(failed),
        BackoffType = DelayBackoffType.Exponential,
        Delay = First,
        MaxDelay = Longest,
    };

    private sealed class WaitRecorder : TimeProvider
    {
        public TimeSpan LastWait { get; private set; }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            LastWait = dueTime;
            callback(state);
            return base.CreateTimer(callback, state, Timeout.InfiniteTimeSpan, period);
        }
    }
}

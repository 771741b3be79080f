namespace MarNode.Routing.Storage;

/// <summary>Wakes loops that wait for work. A loop takes <see cref="Next"/> before it looks, so that it misses nothing.</summary>
internal sealed class Signal
{
    private TaskCompletionSource _next = Create();

    public Task Next => Volatile.Read(ref _next).Task;

    public void Raise() => Interlocked.Exchange(ref _next, Create()).SetResult();

    private static TaskCompletionSource Create() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}

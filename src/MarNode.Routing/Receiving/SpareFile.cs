using MarNode.Routing.Spooling;

namespace MarNode.Routing.Receiving;

/// <summary>Creates the file for the next object while its sender is still reading it. Creating one can take as long as filling it.</summary>
internal sealed class SpareFile(Spool spool)
{
    private Task<WorkFile>? _next;

    public void Prepare() => Discard(Interlocked.Exchange(ref _next, Task.Run(Create)));

    public Task<WorkFile> TakeAsync() => Interlocked.Exchange(ref _next, null) ?? Task.FromResult(Create());

    public void Discard() => Discard(Interlocked.Exchange(ref _next, null));

    private static void Discard(Task<WorkFile>? spare) =>
        spare?.ContinueWith(created => created.Result.Dispose(), CancellationToken.None, TaskContinuationOptions.OnlyOnRanToCompletion | TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);

    private WorkFile Create() => new(spool.NewWorkPath());
}

using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Corrects in a child process, so that a series that crashes or exhausts it cannot stop the originals, and its garbage
/// collections never pause them. A series that has failed gets a process to itself, where it can take no other down.
/// </summary>
internal sealed class WorkerProcesses(IReadOnlyList<string> command, int threads) : ICorrectionRunner
{
    private readonly SemaphoreSlim _starting = new(1);
    private readonly List<WorkerProcess> _shared = [];

    public TimeSpan StopTime { get; init; } = TimeSpan.FromSeconds(10);

    public async Task<CorrectionResult> CorrectAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
    {
        await using var own = request.IsSuspect ? Start() : null;
        var process = own ?? await SharedAsync(cancellation);
        return (await process.RunAsync(new WorkerOrder { Correction = request }, progress, cancellation)).Result!;
    }

    public async Task<bool> FillCacheAsync(CacheRequest request, CancellationToken cancellation)
    {
        var process = await SharedAsync(cancellation);
        return (await process.RunAsync(new WorkerOrder { Cache = request }, _ => { }, cancellation)).HasMetal;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var process in _shared)
        {
            await process.DisposeAsync();
        }

        _starting.Dispose();
    }

    private WorkerProcess Start() => new(command, threads, StopTime);

    private async Task<WorkerProcess> SharedAsync(CancellationToken cancellation)
    {
        await _starting.WaitAsync(cancellation);
        try
        {
            foreach (var ended in _shared.FindAll(process => process.HasEnded))
            {
                _shared.Remove(ended);
                await ended.DisposeAsync();
            }

            if (_shared is not [.., { TakesOrders: true }])
            {
                _shared.Add(Start());
            }

            return _shared[^1];
        }
        finally
        {
            _starting.Release();
        }
    }
}

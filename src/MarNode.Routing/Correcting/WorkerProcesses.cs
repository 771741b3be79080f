using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// Corrects in a child process, so that a series that crashes or exhausts it cannot stop the originals, and its garbage
/// collections never pause them. A series that has failed gets a process to itself, where it can take no other down.
/// </summary>
internal sealed class WorkerProcesses(IReadOnlyList<string> command, int threads) : ICorrectionRunner
{
    private readonly SemaphoreSlim _starting = new(1);
    private WorkerProcess? _shared;

    public async Task<CorrectionResult> RunAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
    {
        await using var own = request.IsSuspect ? new WorkerProcess(command, threads) : null;
        return await (own ?? await SharedAsync(cancellation)).RunAsync(request, progress, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        await (_shared?.DisposeAsync() ?? ValueTask.CompletedTask);
        _starting.Dispose();
    }

    private async Task<WorkerProcess> SharedAsync(CancellationToken cancellation)
    {
        await _starting.WaitAsync(cancellation);
        try
        {
            if (_shared is { HasEnded: true } ended)
            {
                _shared = null;
                await ended.DisposeAsync();
            }

            return _shared ??= new WorkerProcess(command, threads);
        }
        finally
        {
            _starting.Release();
        }
    }
}

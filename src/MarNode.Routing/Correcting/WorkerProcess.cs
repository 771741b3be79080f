using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>A child process that runs <see cref="WorkerService"/>.</summary>
internal sealed class WorkerProcess : ICorrectionRunner
{
    /// <summary>A worker stops between two slices. One that does not within this time is stuck, and is killed.</summary>
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(10);

    private readonly Process _process;
    private readonly ConcurrentDictionary<long, Action<WorkerReply>> _listeners = [];
    private readonly Task _ended;
    private string? _firstErrorLine;
    private long _lastNumber;

    public WorkerProcess(IReadOnlyList<string> command, int threads)
    {
        var start = new ProcessStartInfo(command[0], [.. command.Skip(1), threads.ToString(CultureInfo.InvariantCulture)])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
        };

        // A killed process would leave its debugger pipes in the temporary folder.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) => _firstErrorLine ??= string.IsNullOrWhiteSpace(line.Data) ? null : line.Data;
        _process.BeginErrorReadLine();
        _ended = Task.Factory.StartNew(ReadReplies, TaskCreationOptions.LongRunning);
    }

    public bool HasEnded => _ended.IsCompleted;

    public async Task<CorrectionResult> RunAsync(CorrectionRequest request, Action<double> progress, CancellationToken cancellation)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var last = new TaskCompletionSource<WorkerReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        _listeners[number] = reply =>
        {
            progress(reply.Progress);
            if (reply is not { Result: null, Error: null })
            {
                last.TrySetResult(reply);
            }
        };
        var over = Task.WhenAny(last.Task, _ended);
        try
        {
            _ = SendAsync(new WorkerOrder(number, request));
            await over.WaitAsync(cancellation);
            var reply = last.Task.IsCompleted
                ? await last.Task
                : new WorkerReply(number, Error: $"The worker process ended with code {_process.ExitCode}. {_firstErrorLine}".TrimEnd());
            return reply.Result ?? throw new InvalidOperationException(reply.Error);
        }
        catch (OperationCanceledException)
        {
            _ = SendAsync(new WorkerOrder(number, Request: null));
            await ((Task)over).WaitAsync(StopTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!over.IsCompleted)
            {
                _process.Kill(entireProcessTree: true);
            }

            throw;
        }
        finally
        {
            _listeners.TryRemove(number, out _);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill(entireProcessTree: true);
        await _ended;
        _process.Dispose();
    }

    /// <summary>Apart from the caller, since a stuck worker would block it. A dead one shows in <see cref="_ended"/>.</summary>
    private async Task SendAsync(WorkerOrder order) =>
        await Task.Run(() => WorkerMessages.Write(_process.StandardInput, order))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private void ReadReplies()
    {
        try
        {
            foreach (var reply in WorkerMessages.Read<WorkerReply>(_process.StandardOutput))
            {
                _listeners.GetValueOrDefault(reply.Number)?.Invoke(reply);
            }
        }
        catch (Exception exception)
        {
            _firstErrorLine ??= exception.Message;
            _process.Kill(entireProcessTree: true);
        }

        _process.WaitForExit();
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace MarNode.Routing.Correcting;

/// <summary>A child process that runs <see cref="WorkerService"/>.</summary>
internal sealed class WorkerProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly TimeSpan _stopTime;
    private readonly ConcurrentDictionary<long, Action<WorkerReply>> _listeners = [];
    private readonly Task _ended;
    private string? _firstErrorLine;
    private long _lastNumber;

    /// <summary>The orders that did not stop when they were told to.</summary>
    private int _stuck;

    /// <param name="command">The program and its arguments.</param>
    /// <param name="threads">How many correct.</param>
    /// <param name="stopTime">A worker stops between two slices. An order that does not within this time is stuck.</param>
    public WorkerProcess(IReadOnlyList<string> command, int threads, TimeSpan stopTime)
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
        _stopTime = stopTime;
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) => _firstErrorLine ??= string.IsNullOrWhiteSpace(line.Data) ? null : line.Data;
        _process.BeginErrorReadLine();
        _ended = Task.Factory.StartNew(ReadReplies, TaskCreationOptions.LongRunning);
    }

    public bool HasEnded => _ended.IsCompleted;

    /// <summary>One with a stuck order takes no more, and is killed once the others that it has are done.</summary>
    public bool TakesOrders => !HasEnded && Volatile.Read(ref _stuck) == 0;

    /// <summary>Returns the last reply to an order.</summary>
    public async Task<WorkerReply> RunAsync(WorkerOrder order, Action<double> progress, CancellationToken cancellation)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var last = new TaskCompletionSource<WorkerReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        _listeners[number] = reply =>
        {
            if (reply.Progress is { } share)
            {
                progress(share);
            }
            else
            {
                last.TrySetResult(reply);
            }
        };
        var over = Task.WhenAny(last.Task, _ended);
        try
        {
            _ = SendAsync(order with { Number = number });
            await over.WaitAsync(cancellation);
            var reply = last.Task.IsCompleted
                ? await last.Task
                : new WorkerReply(number, Error: $"The worker process ended with code {_process.ExitCode}. {_firstErrorLine}".TrimEnd());
            return reply.Error is null ? reply : throw new InvalidOperationException(reply.Error);
        }
        catch (OperationCanceledException)
        {
            _ = SendAsync(new WorkerOrder { Number = number });
            await ((Task)over).WaitAsync(_stopTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Interlocked.Add(ref _stuck, over.IsCompleted ? 0 : 1);
            throw;
        }
        finally
        {
            _listeners.TryRemove(number, out _);
            if (Volatile.Read(ref _stuck) > 0 && _listeners.IsEmpty)
            {
                _process.Kill(entireProcessTree: true);
            }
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

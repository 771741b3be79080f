using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Correcting;

/// <summary>
/// A fixed number of threads that give way to receiving and delivery. Each takes the next slice of the most urgent series, so one
/// series uses all that are idle, and a more urgent one overtakes it between two slices.
/// </summary>
internal sealed class WorkerPool : IDisposable
{
    private const int Niceness = 10;

    private readonly List<Loop> _loops = [];
    private bool _closed;

    public WorkerPool(int threads)
    {
        for (var index = 0; index < threads; index++)
        {
            new Thread(Work) { IsBackground = true, Name = "Worker" }.Start();
        }
    }

    /// <summary>How many series are using the pool or waiting for it.</summary>
    public int SeriesCount => _loops.Count;

    /// <summary>.NET ignores a thread's priority on Linux, where each thread has its own nice value.</summary>
    public static void LowerThreadPriority()
    {
        Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
        if (OperatingSystem.IsLinux())
        {
            _ = AddNiceness(Niceness);
        }
    }

    /// <summary>
    /// Runs <paramref name="body"/> for 0 to <paramref name="count"/> - 1, and returns or throws once no call of it is
    /// under way.
    /// </summary>
    public void For(Urgency urgency, int count, Action<int> body, CancellationToken cancellation)
    {
        var loop = new Loop(urgency, count, body);
        using var stop = cancellation.Register(() => Abandon(loop, new OperationCanceledException(cancellation)));
        lock (_loops)
        {
            _loops.Add(loop);
            Monitor.PulseAll(_loops);
            while (loop.HasMore || loop.Active > 0)
            {
                Monitor.Wait(_loops);
            }

            _loops.Remove(loop);
        }

        if (loop.Failure is not null)
        {
            ExceptionDispatchInfo.Throw(loop.Failure);
        }
    }

    public void Dispose()
    {
        lock (_loops)
        {
            _closed = true;
            Monitor.PulseAll(_loops);
        }
    }

    [DllImport("libc", EntryPoint = "nice")]
    private static extern int AddNiceness(int increment);

    private void Work()
    {
        LowerThreadPriority();
        while (Take() is var (loop, index))
        {
            try
            {
                loop.Body(index);
            }
            catch (Exception exception)
            {
                Abandon(loop, exception);
            }

            lock (_loops)
            {
                if (--loop.Active == 0 && !loop.HasMore)
                {
                    Monitor.PulseAll(_loops);
                }
            }
        }
    }

    private (Loop, int)? Take()
    {
        lock (_loops)
        {
            while (true)
            {
                if (_loops.Where(loop => loop.HasMore).MinBy(loop => loop.Urgency, Urgency.Order) is { } next)
                {
                    next.Active++;
                    return (next, next.Taken++);
                }

                if (_closed)
                {
                    return null;
                }

                Monitor.Wait(_loops);
            }
        }
    }

    private void Abandon(Loop loop, Exception failure)
    {
        lock (_loops)
        {
            loop.Failure ??= failure;
            Monitor.PulseAll(_loops);
        }
    }

    private sealed class Loop(Urgency urgency, int count, Action<int> body)
    {
        public Urgency Urgency => urgency;

        public Action<int> Body => body;

        public int Taken { get; set; }

        public int Active { get; set; }

        public Exception? Failure { get; set; }

        public bool HasMore => Taken < count && Failure is null;
    }
}

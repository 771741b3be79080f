using System.Collections.Concurrent;
using System.Globalization;
using MarNode.Routing.Correcting;
using MarNode.Routing.Settings;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Tests.Correcting;

public sealed class WorkerPoolTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(16, 64, 16)]
    [InlineData(16, 4, 5)]
    [InlineData(2, 2, 2)]
    [InlineData(8, 0.5, 1)]
    [InlineData(384, 1024, 256)]
    public void By_default_each_core_has_a_worker_as_far_as_the_memory_goes(int cores, double gigabytes, int workers) =>
        Assert.Equal(workers, WorkerCount.For(cores, (long)(gigabytes * (1 << 30))));

    [Fact]
    public void One_series_uses_every_worker_and_no_more()
    {
        using var pool = new WorkerPool(3);
        using var together = new Barrier(3);
        ConcurrentBag<int> threads = [];

        pool.For(default, 9, _ =>
        {
            threads.Add(Environment.CurrentManagedThreadId);
            Assert.True(together.SignalAndWait(Patience));
        }, CancellationToken.None);

        Assert.Equal(3, threads.Distinct().Count());
    }

    [Fact]
    public void A_more_urgent_series_takes_over_between_two_slices()
    {
        using var pool = new WorkerPool(1);
        List<string> order = [];
        var urgent = new Thread(() => pool.For(new Urgency(1, DeadlineAt: 9), 2, index => order.Add($"urgent {index}"), CancellationToken.None));

        pool.For(new Urgency(0, DeadlineAt: 1), 3, index =>
        {
            order.Add($"long {index}");
            if (index == 0)
            {
                urgent.Start();
                Assert.True(SpinWait.SpinUntil(() => pool.SeriesCount == 2, Patience));
            }
        }, CancellationToken.None);

        Assert.Equal(["long 0", "urgent 0", "urgent 1", "long 1", "long 2"], order);
    }

    [Fact]
    public void A_failure_or_a_cancellation_ends_its_own_series_only()
    {
        using var pool = new WorkerPool(1);
        using var cancellation = new CancellationTokenSource();
        var calls = 0;

        Assert.Throws<DivideByZeroException>(() => pool.For(default, 5, _ => calls += 1 / calls, CancellationToken.None));
        Assert.Throws<OperationCanceledException>(() => pool.For(default, 5, _ => cancellation.Cancel(), cancellation.Token));
        pool.For(default, 5, _ => calls++, CancellationToken.None);

        Assert.Equal(5, calls);
    }

    [SkippableFact]
    public void Workers_give_way_to_the_rest_of_the_node()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        using var pool = new WorkerPool(1);
        var niceness = 0;

        pool.For(default, 1, _ => niceness = Niceness(), CancellationToken.None);

        Assert.InRange(niceness, Math.Min(Niceness() + 1, 19), 19);

        static int Niceness() => int.Parse(File.ReadAllText("/proc/thread-self/stat").Split(") ")[1].Split(' ')[16], CultureInfo.InvariantCulture);
    }
}

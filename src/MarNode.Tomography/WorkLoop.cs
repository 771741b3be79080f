using System.Collections.Concurrent;

namespace MarNode.Tomography;

/// <summary>Runs <paramref name="body"/> for 0 to <paramref name="count"/> − 1 on any threads. A body must not start the loop again.</summary>
internal delegate void WorkLoop(int count, Action<int> body);

internal static class WorkLoops
{
    public static WorkLoop OnThisThread { get; } = (count, body) =>
    {
        for (var index = 0; index < count; index++)
        {
            body(index);
        }
    };

    public static WorkLoop OnAllCores { get; } = On(Environment.ProcessorCount);

    /// <summary>Work is begun in the order of its numbers.</summary>
    public static WorkLoop On(int threads, CancellationToken cancellation = default) => (count, body) => Parallel.ForEach(
        Partitioner.Create(Enumerable.Range(0, count), EnumerablePartitionerOptions.NoBuffering),
        new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation },
        body);

    /// <summary>The same loop for work beside a large volume.</summary>
    public static WorkLoop Tidy(this WorkLoop loop) => (count, body) => loop(count, index =>
    {
        LimitGarbage();
        body(index);
    });

    /// <summary>
    /// The collector lets garbage grow with what is live, which beside a large volume would nearly double the peak; and
    /// images hold no references, so collecting them often costs little.
    /// </summary>
    public static void LimitGarbage(long largeHeapBytes = 256 << 20)
    {
        const long garbageBytes = 16 << 20;
        if (GC.GetTotalMemory(forceFullCollection: false) is var heap && heap > largeHeapBytes
            && heap - GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes > garbageBytes)
        {
            GC.Collect();
        }
    }

    /// <summary>What <paramref name="make"/> gives for each number.</summary>
    public static T[] Make<T>(this WorkLoop loop, int count, Func<int, T> make)
    {
        var made = new T[count];
        loop(count, index => made[index] = make(index));
        return made;
    }
}

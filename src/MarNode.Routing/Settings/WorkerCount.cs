namespace MarNode.Routing.Settings;

/// <summary>The default of <c>Workers</c>: one for each core, as far as the memory goes.</summary>
internal static class WorkerCount
{
    public const int Most = 256;

    private const long NodeBytes = 512L << 20;

    /// <summary>Two workers share a series, and a large cone beam takes over 1 GB.</summary>
    private const long WorkerBytes = 640L << 20;

    /// <summary>Both figures heed the limits of a container or a systemd unit.</summary>
    public static int OfThisMachine { get; } = For(Environment.ProcessorCount, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    public static int For(int cores, long memoryBytes) => (int)Math.Clamp(Math.Min(cores, (memoryBytes - NodeBytes) / WorkerBytes), 1, Most);
}

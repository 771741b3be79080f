namespace MarNode.Simulation;

/// <summary>Random numbers that depend on a seed and an index alone (SplitMix64), and so on no order of evaluation.</summary>
internal readonly record struct SplitMix(long Seed)
{
    /// <summary>An independent family of numbers.</summary>
    public SplitMix For(long index) => new((long)Mix(index));

    /// <summary>Strictly between 0 and 1.</summary>
    public double Uniform(long index) => ((Mix(index) >> 12) + 0.5) / (1UL << 52);

    private ulong Mix(long index)
    {
        var bits = (ulong)Seed * 0xD1342543DE82EF95 + (ulong)(index + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}

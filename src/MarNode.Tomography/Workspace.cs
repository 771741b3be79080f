using System.Buffers;

namespace MarNode.Tomography;

/// <summary>
/// Floats from a pool, all returned on disposal. Fresh memory for every slice would cost more than the work on it.
/// </summary>
internal sealed class Workspace : IDisposable
{
    private const int LargeAbove = 1 << 21, LargestPooled = 1 << 25;

    /// <summary>
    /// The shared pool keeps an array of each size for every thread that has ever worked, also while it rests.
    /// </summary>
    private static readonly ArrayPool<float> Large = ArrayPool<float>.Create(LargestPooled, 8 * Environment.ProcessorCount);

    private readonly List<float[]> _arrays = [];

    /// <summary>So many zeros.</summary>
    public Memory<float> Take(int length)
    {
        var taken = TakeUnset(length);
        taken.Span.Clear();
        return taken;
    }

    /// <summary>So many floats with any values, for a caller that sets them all.</summary>
    public Memory<float> TakeUnset(int length)
    {
        _arrays.Add(PoolFor(length).Rent(length));
        return _arrays[^1].AsMemory(0, length);
    }

    public void Dispose()
    {
        _arrays.ForEach(array => PoolFor(array.Length).Return(array));
        _arrays.Clear();
    }

    private static ArrayPool<float> PoolFor(int length) =>
        length is > LargeAbove and <= LargestPooled ? Large : ArrayPool<float>.Shared;
}

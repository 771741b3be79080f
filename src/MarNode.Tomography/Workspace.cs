using System.Buffers;

namespace MarNode.Tomography;

/// <summary>
/// Floats from a pool, all returned on disposal. Fresh memory for every slice would cost more than the work on it.
/// </summary>
internal sealed class Workspace : IDisposable
{
    private const int LargeAbove = 1 << 21, LargestPooled = 1 << 25, CacheLine = 16;

    /// <summary>
    /// The shared pool keeps an array of each size for every thread that has ever worked, also while it rests.
    /// </summary>
    private static ArrayPool<float> _large = NewLargePool();

    private readonly List<float[]> _arrays = [];
    private Memory<float> _spare;

    /// <summary>Lets go of the large arrays that are not in use, for work that goes on with other needs.</summary>
    public static void Trim() => _large = NewLargePool();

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
        var source = _spare;
        if (length > source.Length)
        {
            _arrays.Add(PoolFor(length).Rent(length));
            source = _arrays[^1];
        }

        // A pool rounds up to a power of two, which in a large array leaves room for several small ones.
        var rest = source[Math.Min((length + CacheLine - 1) & -CacheLine, source.Length)..];
        _spare = length <= _spare.Length || rest.Length > _spare.Length ? rest : _spare;
        return source[..length];
    }

    public void Dispose()
    {
        _arrays.ForEach(array => PoolFor(array.Length).Return(array));
        _arrays.Clear();
        _spare = default;
    }

    private static ArrayPool<float> NewLargePool() => ArrayPool<float>.Create(LargestPooled, 8 * Environment.ProcessorCount);

    private static ArrayPool<float> PoolFor(int length) =>
        length is > LargeAbove and <= LargestPooled ? _large : ArrayPool<float>.Shared;
}

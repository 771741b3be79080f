using System.Buffers;

namespace MarNode.Tomography;

/// <summary>Floats from the shared pool, all returned on disposal. Fresh memory for every slice would cost more than the work on it.</summary>
internal sealed class Workspace : IDisposable
{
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
        _arrays.Add(ArrayPool<float>.Shared.Rent(length));
        return _arrays[^1].AsMemory(0, length);
    }

    public void Dispose()
    {
        _arrays.ForEach(array => ArrayPool<float>.Shared.Return(array));
        _arrays.Clear();
    }
}

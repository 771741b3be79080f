using System.Buffers;

namespace MarNode.Tomography.Kernels;

/// <summary>Zeroed floats from the shared pool, returned on disposal.</summary>
internal readonly ref struct Scratch
{
    private readonly float[] _array;

    public Scratch(int length)
    {
        _array = ArrayPool<float>.Shared.Rent(length);
        Span = _array.AsSpan(0, length);
        Span.Clear();
    }

    public Span<float> Span { get; }

    public void Dispose() => ArrayPool<float>.Shared.Return(_array);
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MarNode.Correction.Auto;

/// <summary>Reads and writes the processor's vectors at any place in a span.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> At(ReadOnlySpan<float> values, int index) => new(values.Slice(index, Vector<float>.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Put(Vector<float> vector, Span<float> values, int index) =>
        vector.CopyTo(values.Slice(index, Vector<float>.Count));

    /// <summary>So many vectors from the start of a span. A loop over spans of one length needs no checks of their bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector<float>> First(ReadOnlySpan<float> values, int count) =>
        MemoryMarshal.Cast<float, Vector<float>>(values)[..count];

    /// <inheritdoc cref="First(ReadOnlySpan{float}, int)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<float>> First(Span<float> values, int count) => MemoryMarshal.Cast<float, Vector<float>>(values)[..count];
}

using System.Numerics;
using System.Runtime.CompilerServices;

namespace MarNode.Correction.Auto.Learned;

/// <summary>One vector of pixels, in every <see cref="Plane"/>.</summary>
/// <param name="planes">All planes, from the first of those pixels on.</param>
/// <param name="pixels">The length of a plane.</param>
internal readonly ref struct PlaneValues(ReadOnlySpan<float> planes, int pixels)
{
    private readonly ReadOnlySpan<float> _planes = planes;

    public Vector<float> this[Plane plane]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vectors.At(_planes, (int)plane * pixels);
    }

    /// <inheritdoc cref="NetworkScale.Clamp"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> Clamped(Plane plane) => NetworkScale.Clamp(this[plane]);
}

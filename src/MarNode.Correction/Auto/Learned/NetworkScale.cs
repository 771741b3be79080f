using System.Numerics;
using System.Runtime.CompilerServices;

namespace MarNode.Correction.Auto.Learned;

/// <summary>The scales that <see cref="NetworkFeatures"/> and <see cref="NetworkBlend"/> share.</summary>
internal static class NetworkScale
{
    public const float LowestHu = -1100, HighestHu = 3071;

    /// <summary>Cuts an image to the range of a 12-bit scale, with some room for noise in air.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Clamp(Vector<float> hu) =>
        Vector.ClampNative(hu, Vector.Create(LowestHu), Vector.Create(HighestHu));

    /// <summary>Errors grow more slowly than the streaks that cause them. In this unit, mild and severe slices look alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> UnitHu(Vector<float> envelopeHu) => 4 * Vector.SquareRoot(envelopeHu + Vector.Create(2f));

    /// <summary>The hyperbolic tangent to within 0.0001, by seven terms of Lambert's continued fraction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Tanh(Vector<float> x)
    {
        const float reachesOne = 4.97f;
        x = Vector.ClampNative(x, Vector.Create(-reachesOne), Vector.Create(reachesOne));
        var square = x * x;
        var above = Vector.Create(135135f) + square * (Vector.Create(17325f) + square * (Vector.Create(378f) + square));
        var below = Vector.Create(135135f) + square * (Vector.Create(62370f) + square * (Vector.Create(3150f) + square * 28));
        return x * above / below;
    }
}

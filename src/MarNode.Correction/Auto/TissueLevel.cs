using System.Numerics;
using System.Runtime.CompilerServices;

namespace MarNode.Correction.Auto;

/// <summary>Most of a body is air, fat or soft tissue. A weak pull toward them fixes the level of a smooth glare, which steps cannot see.</summary>
internal static class TissueLevel
{
    /// <summary>Inside a ring of metal, such as a cup's liner, no step leads outside, so only this pull sets the level.</summary>
    public const float EnclosedWeight = 0.3f;

    /// <summary>In HU + 1000, like the other levels.</summary>
    public const float Fat = 890;

    private const float AirBelow = 400, Muscle = 1060;

    /// <summary>Beyond this many HU from a level the pull grows no stronger, so that bone is not dragged down.</summary>
    private const float Tolerance = 40;

    /// <summary>How far a value lies from the nearest of those levels, and its weight in least squares, which falls with that distance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector<float> Excess, Vector<float> Weight) Pull(Vector<float> value, Vector<float> weight)
    {
        var isAir = Vector.LessThan(value, Vector.Create(AirBelow));
        var softTissue = Vector.ClampNative(value, Vector.Create(Fat), Vector.Create(Muscle));
        var excess = value - Vector.ConditionalSelect(isAir, Vector.Create(Attenuation.Air), softTissue);
        return (excess, weight / Vector.SquareRoot(Vector<float>.One + excess * excess * (1 / (Tolerance * Tolerance))));
    }
}

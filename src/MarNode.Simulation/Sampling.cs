using System.Numerics;

namespace MarNode.Simulation;

/// <summary>The distributions from which implants, findings and scanners are drawn.</summary>
internal static class Sampling
{
    public static float Between(this Random random, double low, double high) =>
        (float)double.Lerp(low, high, random.NextDouble());

    /// <summary>Evenly distributed in the logarithm.</summary>
    public static float LogBetween(this Random random, double low, double high) =>
        MathF.Exp(random.Between(Math.Log(low), Math.Log(high)));

    public static bool Chance(this Random random, double probability) => random.NextDouble() < probability;

    public static T Pick<T>(this Random random, params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public static float Degrees(this Random random) => random.Between(0, 360);

    /// <summary>A step in any direction within a slice.</summary>
    public static Vector3 Offset(this Random random, double shortestMm, double longestMm) =>
        random.Between(shortestMm, longestMm) * Heading(random.Degrees());

    /// <summary>A step up or down along the patient.</summary>
    public static Vector3 Lift(this Random random, double furthestMm) =>
        new(0, 0, random.Between(-furthestMm, furthestMm));

    /// <summary>A unit vector in any direction.</summary>
    public static Vector3 Direction(this Random random) =>
        Heading(random.Degrees(), float.RadiansToDegrees(MathF.Asin(random.Between(-1, 1))));

    /// <summary>A unit vector up to about so many degrees from a direction.</summary>
    public static Vector3 Around(this Random random, Vector3 direction, float degrees) =>
        Vector3.Normalize(Vector3.Normalize(direction) + float.SinPi(degrees / 180) * random.Direction());

    /// <summary>The unit vector that is turned from x towards y, and then raised towards the head.</summary>
    public static Vector3 Heading(float degrees, float raisedDegrees = 0)
    {
        var (sin, cos) = float.SinCosPi(raisedDegrees / 180);
        return new Vector3(cos * float.CosPi(degrees / 180), cos * float.SinPi(degrees / 180), sin);
    }
}

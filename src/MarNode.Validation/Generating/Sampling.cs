using System.Numerics;

namespace MarNode.Validation.Generating;

/// <summary>Draws from the distributions that the generator is written in.</summary>
internal static class Sampling
{
    public static float Between(this Random random, double low, double high) => (float)double.Lerp(low, high, random.NextDouble());

    /// <summary>Evenly distributed in the logarithm.</summary>
    public static float LogBetween(this Random random, double low, double high) => MathF.Exp(random.Between(Math.Log(low), Math.Log(high)));

    public static bool Chance(this Random random, double probability) => random.NextDouble() < probability;

    public static T Pick<T>(this Random random, params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public static float Degrees(this Random random) => random.Between(0, 360);

    /// <summary>A step in any direction.</summary>
    public static Vector2 Offset(this Random random, double shortestMm, double longestMm) =>
        random.Between(shortestMm, longestMm) * Heading(random.Degrees());

    /// <summary>The unit vector that is turned from x towards y by an angle.</summary>
    public static Vector2 Heading(float degrees) => new(float.CosPi(degrees / 180), float.SinPi(degrees / 180));
}

namespace MarNode.Correction;

/// <summary>The scale that pipelines work in: HU + 1000, which is proportional to attenuation and so can be projected.</summary>
internal static class Attenuation
{
    public const float Air = 0;
    public const float Water = 1000;

    public static float FromHu(float hu) => hu + Water;

    public static float ToHu(float attenuation) => attenuation - Water;
}

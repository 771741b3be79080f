namespace MarNode.Correction.Spectral;

/// <summary>A material's linear attenuation at every whole keV from <see cref="LowestKev"/> to <see cref="HighestKev"/>.</summary>
public sealed record AttenuationCurve(string Name, IReadOnlyList<double> PerMm)
{
    public const int LowestKev = 10;
    public const int HighestKev = 150;

    internal double At(int kev) => PerMm[kev - LowestKev];
}

namespace MarNode.Correction.Spectral;

/// <summary>Two energy bins: from the low threshold up to the high one, and from there up to the tube voltage.</summary>
/// <param name="LowKev">The low threshold.</param>
/// <param name="HighKev">The high threshold.</param>
/// <param name="LowBlankCounts">What a channel counts in the low bin in one view without an object.</param>
/// <param name="HighBlankCounts">The same in the high bin.</param>
public sealed record EnergyBins(double LowKev, double HighKev, double LowBlankCounts, double HighBlankCounts)
{
    internal double BlankCounts => LowBlankCounts + HighBlankCounts;

    /// <summary>Low counts for each high one. It falls as a filter hardens the beam.</summary>
    internal double BlankRatio => LowBlankCounts / HighBlankCounts;
}

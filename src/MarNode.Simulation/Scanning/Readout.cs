namespace MarNode.Simulation.Scanning;

/// <summary>The dose, and the faults of a detector and of its preprocessing. By default it has none of those.</summary>
/// <param name="Photons">Per cell and view in air, in the middle of the fan. Infinity gives no noise.</param>
/// <param name="Scatter">What is left uncorrected, as a share of the mean signal behind the body.</param>
internal sealed record Readout(double Photons, double Scatter)
{
    /// <summary>The share of the photons that the bow-tie filter passes at the fan's edge.</summary>
    public float BowTie { get; init; } = 1;

    /// <summary>The standard deviation of the detector's own noise, in photons.</summary>
    public float ElectronicNoise { get; init; }

    /// <summary>Counts are raised to this before their logarithm is taken.</summary>
    public double FewestPhotons { get; init; } = 0.5;

    /// <summary>Rays with fewer photons than this are smoothed with their neighbours (Hsieh 1998).</summary>
    public float StarvedBelow { get; init; }

    /// <summary>How the water correction bends away beyond the thickest water that it was calibrated on.</summary>
    public float Extrapolation { get; init; }
}

namespace MarNode.Simulation.Materials;

/// <summary>The share of a beam's photons, or of a detector's signal, at each whole keV.</summary>
public sealed class Spectrum
{
    /// <summary>The energy whose attenuation a water-corrected scan reports for water.</summary>
    public const double ReferenceKev = 70;

    private const int TungstenKEdgeKev = 70;
    private const double AnodeDepthMm = 0.008;

    private Spectrum(IEnumerable<(double Kev, double Share)> lines) => Lines = [.. lines];

    /// <summary>The attenuation of water at <see cref="ReferenceKev"/>, which is 0 HU.</summary>
    public static double WaterPerMm { get; } = Material.Water.AttenuationPerMm(ReferenceKev);

    /// <summary>Energies with their shares. Those of a whole beam sum to 1, and those of a <see cref="Bin"/> to its part of the beam.</summary>
    public IReadOnlyList<(double Kev, double Share)> Lines { get; }

    public double MeanKev => Lines.Sum(line => line.Kev * line.Share) / Lines.Sum(line => line.Share);

    public static Spectrum Monochromatic(double kev) => new([(kev, 1)]);

    /// <summary>A tungsten anode: Kramers' law and the K lines, through the anode's own surface and an aluminium filter.</summary>
    public static Spectrum Tube(int kvp, double aluminiumMm = 8)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(kvp, 40);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(kvp, Material.HighestKev);
        var energies = Enumerable.Range(Material.LowestKev, kvp - Material.LowestKev).ToArray();
        var continuum = energies.Sum(Bremsstrahlung);

        // The K lines carry about 7% of the filtered photons at 120 kV, and grow with the overvoltage.
        var characteristic = continuum * 0.12 * Math.Pow(Math.Max(0, (double)kvp / TungstenKEdgeKev - 1), 1.2);
        return Normalized(energies.Select(kev => ((double)kev, Bremsstrahlung(kev) + characteristic * KLineShare(kev))));

        double Bremsstrahlung(int kev) =>
            (kvp - kev) / (double)kev * Math.Exp(-aluminiumMm * Material.Aluminium.AttenuationPerMm(kev) - AnodeDepthMm * Material.Tungsten.AttenuationPerMm(kev));
    }

    /// <summary>The lines from <paramref name="fromKev"/> up to, but not including, <paramref name="toKev"/>.</summary>
    public Spectrum Bin(double fromKev, double toKev) => new(Lines.Where(line => line.Kev >= fromKev && line.Kev < toKev));

    /// <summary>The beam as an energy-integrating detector weighs it.</summary>
    public Spectrum EnergyWeighted() => Normalized(Lines.Select(line => (line.Kev, line.Share * line.Kev)));

    /// <summary>The beam as one line for each band of energies, at the band's mean.</summary>
    internal Spectrum Coarse(int bandKev) => new(Lines.GroupBy(line => (int)line.Kev / bandKev)
        .Select(band => new Spectrum(band))
        .Select(band => (band.MeanKev, band.Lines.Sum(line => line.Share))));

    /// <summary>The share of the whole beam that passes the given layers.</summary>
    public double Transmission(params IReadOnlyList<(Material Material, double ThicknessMm)> layers) =>
        Lines.Sum(line => line.Share * Math.Exp(-layers.Sum(layer => layer.ThicknessMm * layer.Material.AttenuationPerMm(line.Kev))));

    private static double KLineShare(int kev) => kev switch { 58 => 0.29, 59 => 0.50, 67 => 0.16, 69 => 0.05, _ => 0 };

    private static Spectrum Normalized(IEnumerable<(double Kev, double Share)> lines)
    {
        var all = lines.ToArray();
        var largest = all.Max(line => line.Share);
        var kept = all.Where(line => line.Share > 1e-4 * largest).ToArray();
        var sum = kept.Sum(line => line.Share);
        return new Spectrum(kept.Select(line => (line.Kev, line.Share / sum)));
    }
}

using MarNode.Correction.Spectral;
using MarNode.Simulation.Materials;
using MarNode.Simulation.PhotonCounting;

namespace MarNode.CommandLine.Projections;

/// <summary>Gives calibrations the simulator's attenuation tables and its detector.</summary>
internal static class StepWedges
{
    public static IReadOnlyList<AttenuationCurve> Materials { get; } = [.. Material.All.Select(Curve)];

    /// <summary>The wedge of Chang et al. (2023): ten equal steps each, up to 500 mm of PMMA and 100 mm of aluminium.</summary>
    public static StepWedge Simulate(PhotonCountingScanner scanner) => Simulate(scanner, (Material.Pmma, 500, 10), (Material.Aluminium, 100, 10));

    /// <summary>Mean counts, as from an exposure long enough to have no noise.</summary>
    public static StepWedge Simulate(PhotonCountingScanner scanner, (Material Material, double ThickestMm, int Steps) first, (Material Material, double ThickestMm, int Steps) second) =>
        new(Curve(first.Material), Curve(second.Material), [
            .. from firstMm in Enumerable.Range(0, first.Steps + 1).Select(step => first.ThickestMm * step / first.Steps)
               from secondMm in Enumerable.Range(0, second.Steps + 1).Select(step => second.ThickestMm * step / second.Steps)
               let counts = scanner.MeanCounts((first.Material, firstMm), (second.Material, secondMm))
               select (firstMm, secondMm, counts[0], counts[1])]);

    public static Calibration Calibrate(this StepWedge wedge, PhotonCountingScanner setting) => wedge.ToCalibration(setting.Kvp, setting.LowKev, setting.HighKev, Curve(Material.Water));

    private static AttenuationCurve Curve(Material material) =>
        new(material.Name, [.. Enumerable.Range(AttenuationCurve.LowestKev, AttenuationCurve.HighestKev - AttenuationCurve.LowestKev + 1).Select(kev => material.AttenuationPerMm(kev))]);
}

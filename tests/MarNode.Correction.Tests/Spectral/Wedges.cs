using MarNode.Correction.Spectral;
using MarNode.Simulation.Materials;
using MarNode.Simulation.PhotonCounting;

namespace MarNode.Correction.Tests.Spectral;

internal static class Wedges
{
    public static PhotonCountingScanner Scanner { get; } = new();

    /// <summary>Seven thicknesses each of PMMA and aluminium, behind a further filter of aluminium.</summary>
    public static StepWedge Measure(double pmmaMm = 300, double aluminiumMm = 60, double filterMm = 0) => new(Curve(Material.Pmma), Curve(Material.Aluminium), [
        .. from first in Enumerable.Range(0, 7).Select(step => step * pmmaMm / 6)
           from second in Enumerable.Range(0, 7).Select(step => step * aluminiumMm / 6)
           let counts = Scanner.MeanCounts((Material.Pmma, first), (Material.Aluminium, second + filterMm))
           select (first, second, counts[0], counts[1])]);

    public static Calibration Calibrate(this StepWedge wedge) => wedge.ToCalibration(Scanner.Kvp, Scanner.LowKev, Scanner.HighKev, Curve(Material.Water));

    private static AttenuationCurve Curve(Material material) => new(material.Name, [.. Enumerable.Range(10, 141).Select(kev => material.AttenuationPerMm(kev))]);
}

using MarNode.Correction;
using MarNode.Tomography;

namespace MarNode.Validation.Commissioning;

/// <summary>A few neighbouring slices on which the pipelines are tried.</summary>
/// <param name="Scan">With the metal that the detector finds in it.</param>
/// <param name="TruthHu">The same slices without metal.</param>
/// <param name="Implants">The hardware's outline in each.</param>
/// <param name="Level">The slice at which the hardware was placed.</param>
internal sealed record TestCase(CtVolume Scan, Image[] TruthHu, Mask[] Implants, int Level)
{
    private const double ApartMm = 4;

    /// <summary>In each slice, the hardware that is not metal, and no tissue either.</summary>
    public Mask[]? Plastic { get; init; }

    /// <summary>
    /// The slice that is pictured and gets the findings, and then one on each side, if those have hardware too.
    /// </summary>
    public int[] Measured
    {
        get
        {
            var withMetal = Enumerable.Range(0, Implants.Length).Where(slice => !Implants[slice].IsEmpty)
                .DefaultIfEmpty(Level).ToArray();
            int Nearest(double offsetMm) =>
                withMetal.MinBy(slice => Math.Abs(Scan.PositionsMm[slice] - Scan.PositionsMm[Level] - offsetMm));
            return [.. new[] { 0, -ApartMm, ApartMm }.Select(Nearest).Distinct()];
        }
    }
}

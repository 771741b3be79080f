using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// The grid on which metal is sought. It holds all that shares rays with the wanted slices, since metal there streaks
/// them too.
/// </summary>
internal static class WorkingVolume
{
    /// <summary>Beyond this, the slices are set further apart.</summary>
    private const double MostVoxels = 4e8;

    /// <summary>
    /// Wanted slices between these distances apart, in rows, serve as they are. Coarser ones would miss thin metal.
    /// </summary>
    private const double FinestRows = 0.45, CoarsestRows = 1.55;

    public static VolumeGrid Around(VolumeGrid wanted, ImageGrid plane, ConeGeometry cone)
    {
        // The ends of a circle's cone are good estimates, and those of a helix are not.
        var coverage = new ConeCoverage(cone);
        var covered = coverage.RangeWithin(cone.IsHelical ? coverage.FieldRadiusMm : 0);
        var lastMm = wanted.ZMm(wanted.Slices - 1);
        var linked = coverage.LinkedTo(wanted.FirstSliceMm, lastMm);
        var belowMm = Math.Max(wanted.FirstSliceMm - Math.Max(linked.LowestMm, covered.LowestMm), 0);
        var aboveMm = Math.Max(Math.Min(linked.HighestMm, covered.HighestMm), lastMm) - wanted.FirstSliceMm;

        var spacingMm = wanted.SliceSpacingMm / cone.RowMmAtAxis is >= FinestRows and <= CoarsestRows
            ? wanted.SliceSpacingMm
            : cone.RowMmAtAxis;
        spacingMm = Math.Max(spacingMm, (belowMm + aboveMm) * plane.Width * plane.Height / MostVoxels);
        var below = (int)(belowMm / spacingMm + 1e-6);
        return new VolumeGrid(
            plane, below + (int)(aboveMm / spacingMm + 1e-6) + 1, wanted.FirstSliceMm - below * spacingMm, spacingMm);
    }
}

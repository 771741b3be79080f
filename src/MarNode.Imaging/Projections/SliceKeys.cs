using MarNode.Correction.Measured;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Imaging.Projections;

/// <summary>The keys of a geometry that say which slices it gives.</summary>
internal static class SliceKeys
{
    private const int MaxSlices = 10000;

    /// <summary>1024 × 1024 × 256 voxels, which take 1 GB for each copy.</summary>
    private const long MaxVoxels = 1 << 28;

    /// <summary>Heights that were typed with three decimals still count as covered.</summary>
    private const double SlackMm = 1e-3;

    public static ScanProtocol Read(JsonFields fields, ScanProtocol protocol)
    {
        var spacingMm = fields.Number("SliceSpacingMm", 0.001, 100, fallback: protocol.IsOneScan ? protocol.Cone!.RowMmAtAxis : 1);
        int? slices = fields.Has("Slices") ? fields.Whole("Slices", 1, MaxSlices) : null;
        double? firstMm = fields.Has("FirstSliceMm") ? fields.Number("FirstSliceMm", -1e4, 1e4) : null;
        if (!protocol.IsOneScan)
        {
            return protocol with { Slices = slices ?? 1, FirstSliceMm = firstMm ?? 0, SliceSpacingMm = spacingMm };
        }

        var coverage = new ConeCoverage(protocol.Cone!);
        var atAxis = coverage.RangeWithin(0);
        if (atAxis.LowestMm > atAxis.HighestMm)
        {
            throw fields.Fault("has too short a helix to cover any slice. Check ArcDegrees, which counts every turn.");
        }

        // Unless told otherwise, the slices are those that are covered out to their rim.
        var (lowestMm, highestMm) = coverage.RangeWithin(coverage.RadiusMmOf(protocol.Grid)) is var whole && whole.LowestMm <= whole.HighestMm ? whole : atAxis;
        var count = slices ?? (int)Math.Clamp((highestMm - (firstMm ?? lowestMm)) / spacingMm + 1, 1, int.MaxValue);
        var grid = new VolumeGrid(protocol.Grid, count, firstMm ?? (lowestMm + highestMm - (count - 1) * spacingMm) / 2, spacingMm);
        if (grid.FirstSliceMm < atAxis.LowestMm - SlackMm || grid.ZMm(count - 1) > atAxis.HighestMm + SlackMm)
        {
            throw fields.Fault(
                $"asks for slices from {grid.FirstSliceMm:0.##} to {grid.ZMm(count - 1):0.##} mm, and the scan covers only {atAxis.LowestMm:0.##} to "
                + $"{atAxis.HighestMm:0.##} mm. Change Slices, FirstSliceMm or SliceSpacingMm, or leave them out.");
        }

        return count <= MaxSlices && grid.Voxels <= MaxVoxels
            ? protocol with { Slices = count, FirstSliceMm = grid.FirstSliceMm, SliceSpacingMm = spacingMm }
            : throw fields.Fault(
                $"asks for {count} slices of {protocol.Grid.Width} x {protocol.Grid.Height} pixels, and the limit at that size is "
                + $"{Math.Min(MaxSlices, MaxVoxels / grid.Slab(0, 1).Voxels)}. Give fewer Slices, a larger SliceSpacingMm or a smaller ImageSize.");
    }
}

using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Training.Pairs;

/// <summary>Scans an operated patient with the metal and without, on a scanner of random geometry.</summary>
internal static class PairScans
{
    /// <summary>Unless its field is this small, the scan of a scanner for large matrices is such a matrix's <see cref="CoarseCopy"/>.</summary>
    private const double SmallFieldMm = 260;

    public static ScanPair Helix(Patient patient, Acquisition acquisition, Random random)
    {
        var spacingMm = patient.Grid.SliceSpacingMm;
        acquisition = acquisition with { Overlap = spacingMm < 2.2 && random.Chance(0.4) ? random.Between(1.2, 2) : 1 };
        var rowMm = Math.Min(random.Pick(0.6, 0.625, 0.625, 0.75, 1, 1.25, 1.25, 1.5, 2.5), spacingMm * acquisition.Overlap);
        var rows = rowMm < 0.7 ? random.Pick(32, 32, 64) : rowMm < 1.3 ? random.Pick(16, 16, 32) : random.Pick(8, 16);
        return new PatientScanner(patient, acquisition, new SplitMix(random.Next()))
            .Helix(rows, rowMm, pitch: random.Between(0.65, 1.4), WorkLoops.OnThisThread);
    }

    public static ScanPair Fan(Patient patient, Acquisition acquisition, double fineness, Random random)
    {
        var (scanner, grid) = (new PatientScanner(patient, acquisition, new SplitMix(random.Next())), Acquisition.DrawImage(patient, random));
        var large = new ImageGrid((int)(fineness * grid.Width), (int)(fineness * grid.Height), grid.PixelMm / fineness);
        return grid.Width * grid.PixelMm > SmallFieldMm && CoarseCopy.For(large) is { } coarse
            ? Copy(scanner.Fan(large), coarse, acquisition.Scale)
            : scanner.Fan(grid);
    }

    private static ScanPair Copy(ScanPair large, CoarseCopy coarse, (float FloorHu, float CeilingHu) scale)
    {
        var (scan, truth) = (Of(large.ScanHu), Of(large.TruthHu));
        var grid = large.ScanHu.Grid with { Plane = scan.Hu.Grid };
        var metal = large.Metal.Slices[0].Resample(grid.Plane).Map(share => Math.Clamp(share, 0, 1));
        return new(Stored(scan), Stored(truth), new(grid, [metal]), scan.Padding);

        CtSlice Of(Volume hu) => coarse.Of(new CtSlice(hu.Slices[0], large.Padding, scale.FloorHu, scale.CeilingHu));

        Volume Stored(CtSlice slice)
        {
            var hu = slice.Hu.Map(MathF.Round);
            slice.Padding?.Paint(hu.Pixels, ScanPair.PaddingHu);
            return new(grid, [hu]);
        }
    }
}

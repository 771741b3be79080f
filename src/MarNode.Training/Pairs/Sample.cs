using MarNode.Correction;
using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>A pair as the trainer reads it: the <see cref="NetworkInput"/> that <c>auto</c> gathers, then the truth, the metal and the regions.</summary>
internal static class Sample
{
    /// <summary>The bits of the last plane.</summary>
    [Flags]
    private enum RegionBit
    {
        Body = 1,
        Within2Mm = 2,
        Within20Mm = 4,
        Finding = 8,
        Padding = 16,
    }

    /// <summary>Writes NAME-PROCEDURE-PIXEL.npy, with the pixel size in micrometres. Given the first network, it is for the second.</summary>
    public static void Save(Pair pair, string pathWithoutEnding, Network? first)
    {
        var grid = pair.TruthHu.Grid;
        var metal = pair.Scan.Hu.AtLeast((float)MetalDetector.DefaultThresholdHu);
        var slice = MaskedSlice.Of(new MetalScan(pair.Scan, metal, ParallelGeometry.Covering(grid).CreateProjector(grid)));
        var window = slice.BodyWindow(NetworkInput.SideStep);
        using var space = new Workspace();
        var body = slice.Crop(window);
        var input = new NetworkInput(body, space);
        if (first is not null)
        {
            input.Refine(first.Run(input.Planes, body.Grid, body.PixelMm, space));
        }

        var regions = window.Cut(Regions(pair));
        regions.Fill(body.Padding, (int)RegionBit.Padding);
        float[][] planes = [.. Enum.GetValues<Plane>().Select(plane => input[plane].ToArray()), window.Cut(pair.TruthHu).Pixels, window.Cut(pair.Metal).Pixels, regions.Pixels];
        NpyFile.Save($"{pathWithoutEnding}-{pair.Procedure}-{1000 * grid.PixelMm:F0}.npy", planes, window.Width);
    }

    private static Image Regions(Pair pair)
    {
        var regions = new Image(pair.TruthHu.Grid);
        var (metal, flesh) = (ScanPair.Implant(pair.Metal), pair.TruthHu.AtLeast(-500).Erode(2.5).Dilate(2.5));
        Mark(flesh.Or(flesh.Holes()), RegionBit.Body);
        Mark(metal.Dilate(2 / regions.PixelMm), RegionBit.Within2Mm);
        Mark(metal.Dilate(20 / regions.PixelMm), RegionBit.Within20Mm);
        Mark(pair.Findings, RegionBit.Finding);
        return regions;

        void Mark(Mask mask, RegionBit region) => mask.Indices().ForEach(index => regions.Pixels[index] += (int)region);
    }
}

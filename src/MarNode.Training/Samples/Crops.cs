using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Simulation.Patients;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>Squares of a pair's slices. Each has a network's planes, then the truth, the metal and the regions.</summary>
internal sealed class Crops(Pair pair, Random random)
{
    private const int Side = 160;

    private const float LowestHu = -1024, HighestHu = 3071, BoneHu = 300;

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

    public List<float[]> Planes { get; } = [];

    /// <summary>For each crop, the RMS error of its whole slice's scan, the same in bone, and the network's sizes.</summary>
    public List<float[]> Facts { get; } = [];

    /// <summary>Adds one crop beside the metal, where most of the error lies, and others anywhere. Returns whether it found a body.</summary>
    public bool Cut(int slice, Draft draft, NetworkPlanes input, float[] sizesMm)
    {
        var (window, grid) = (draft.Window, draft.Body.Grid);
        var (truth, metal) = (window.Cut(pair.Scans.TruthHu.Slices[slice]), window.Cut(pair.Scans.Metal.Slices[slice]));
        var flesh = truth.AtLeast(-500).Except(draft.Body.Padding).Erode(2.5).Dilate(2.5);
        var (body, implant) = (flesh.Or(flesh.Holes()), ScanPair.Implant(metal));
        var rim = implant.Dilate(2 / truth.PixelMm);
        var regions = new Image(grid);
        Mark(body, RegionBit.Body);
        Mark(rim, RegionBit.Within2Mm);
        Mark(implant.Dilate(20 / truth.PixelMm), RegionBit.Within20Mm);
        Mark(window.Cut(pair.Findings[slice]), RegionBit.Finding);
        regions.Fill(draft.Body.Padding, (int)RegionBit.Padding);

        var scored = body.Except(rim).Except(draft.Body.Padding).Indices();
        if (scored.Count == 0)
        {
            return false;
        }

        float[] facts = [Error(scored), Error(scored.FindAll(i => truth.Pixels[i] > BoneHu)), .. sizesMm];
        var beside = rim.IsEmpty ? window.Cut(new Neighbourhood(pair.Stack(), slice).Metal()).Or(draft.Body.Metal).Indices() : rim.Indices();
        var planes = input.Planes.Length / truth.Pixels.Length;
        for (var crop = 0; crop < (pair.Grid.Slices == 1 ? 3 : 2); crop++)
        {
            var isBeside = beside.Count > 0 && (crop == 0 || random.Chance(0.2));
            var (y, x) = Math.DivRem(random.Pick(isBeside ? beside : scored), grid.Width);
            var (left, top) = (Start(x, grid.Width), Start(y, grid.Height));
            var square = new float[(planes + 3) * Side * Side];
            for (var plane = 0; plane < planes + 3; plane++)
            {
                var source = plane < planes ? input[(Plane)plane] : new[] { truth, metal, regions }[plane - planes].Pixels;
                Copy(source, grid.Width, left, top, square.AsSpan(plane * Side * Side, Side * Side));
            }

            Planes.Add(square);
            Facts.Add(facts);
        }

        return true;

        void Mark(Mask mask, RegionBit region) => mask.Indices().ForEach(index => regions.Pixels[index] += (int)region);

        float Error(List<int> where) => (float)Math.Sqrt(
            where.Sum(i => Math.Pow(Math.Clamp(input[Plane.Scan][i], LowestHu, HighestHu) - truth.Pixels[i], 2)) / (where.Count + 1));
    }

    /// <summary>Beyond a small image, its edge is repeated.</summary>
    private static void Copy(ReadOnlySpan<float> image, int width, int left, int top, Span<float> square)
    {
        for (var y = 0; y < Side; y++)
        {
            var row = image.Slice(Math.Min(top + y, image.Length / width - 1) * width + left, Math.Min(Side, width));
            square.Slice(y * Side, Side).Fill(row[^1]);
            row.CopyTo(square[(y * Side)..]);
        }
    }

    private int Start(int middle, int size) => Math.Clamp(middle - Side / 2 + random.Next(-Side / 4, Side / 4), 0, Math.Max(size - Side, 0));
}

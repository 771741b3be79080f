using MarNode.Correction.Auto;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Steps;
using MarNode.Simulation;
using MarNode.Tomography;
using MarNode.Training.Pairs;

namespace MarNode.Training.Samples;

/// <summary>
/// Squares of a pair's slices. Each has a network's planes, then the truth, the metal and the regions. Its facts are
/// the RMS error of the whole slice's scan, the same in bone, and the network's sizes.
/// </summary>
internal sealed class Crops(Pair pair, Random random, SampleFile file)
{
    private const int Side = 160;

    private const float BoneHu = 300;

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

    /// <summary>Adds one crop beside the metal, where most of the error lies, and others anywhere.</summary>
    public void Cut(int slice, Draft draft, NetworkPlanes input, float[] sizesMm)
    {
        var (answer, grid) = (new SliceAnswer(pair, slice, draft), draft.Body.Grid);
        var (truth, metal, rim, scored) = (answer.TruthHu, answer.Metal, answer.Rim, answer.Scored.Indices());
        if (scored.Count == 0)
        {
            return;
        }

        var regions = new Image(grid);
        Mark(answer.Body, RegionBit.Body);
        Mark(rim, RegionBit.Within2Mm);
        Mark(answer.Near, RegionBit.Within20Mm);
        Mark(answer.Findings, RegionBit.Finding);
        regions.Fill(draft.Body.Padding, (int)RegionBit.Padding);

        var bone = answer.Scored.Except(truth.AtMost(BoneHu));
        float[] facts = [answer.ScanErrorHu(answer.Scored), answer.ScanErrorHu(bone), .. sizesMm];
        var beside = (rim.IsEmpty ? draft.Body.Metal : rim).Indices();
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

            file.Add(square, facts);
        }

        void Mark(Mask mask, RegionBit region) => mask.Indices().ForEach(index => regions.Pixels[index] += (int)region);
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

using System.Globalization;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Detection;

/// <summary>Finds metal in two passes, so that only one slice's pixels need be in memory. It may serve many threads.</summary>
public sealed class MetalDetector(double thresholdHu = MetalDetector.DefaultThresholdHu)
{
    public const double DefaultThresholdHu = 2800;

    /// <summary>Patches this close, in one slice or in neighbouring ones, are judged as one object.</summary>
    private const double LinkMm = 10;

    public double ThresholdHu { get; } = thresholdHu;

    public SliceCandidates Examine(CtSlice slice) => new(slice.Hu.Grid, PatchExaminer.Examine(slice, ThresholdHu));

    /// <summary>Decides which candidates are metal. Metal outside the body warrants no series, but is corrected along with an implant.</summary>
    /// <param name="stack">Slices of one size, sorted along their normal.</param>
    /// <param name="sliceSpacingMm">The usual distance between them, or the thickness of a single slice.</param>
    public StackMetal Combine(IReadOnlyList<SliceCandidates> stack, double sliceSpacingMm)
    {
        var objects = Objects(stack);
        var metal = objects.Where(IsMetal).SelectMany(patches => WithoutTrailingCrests(patches, LinkMm / stack[0].Grid.PixelMm)).ToArray();
        var implanted = metal.Any(patch => patch.Candidate.InBody);
        var bySlice = (implanted ? metal : []).ToLookup(patch => patch.Slice, patch => patch.Candidate);
        SliceMetal[] slices = [.. stack.Select((slice, index) => new SliceMetal(slice.Grid, [.. bySlice[index].SelectMany(patch => patch.Runs)]))];
        var threshold = ThresholdHu.ToString(CultureInfo.InvariantCulture);
        var finding = implanted ? "metal lies inside the body"
            : metal.Length > 0 ? "the only metal lies outside the body"
            : objects.Length > 0 ? $"what reaches {threshold} HU looks like enamel, contrast agent or dense bone"
            : $"nothing reaches {threshold} HU";
        return new StackMetal(slices, finding, slices.Sum(slice => slice.AreaMm2) * sliceSpacingMm);
    }

    private static bool IsMetal((int Slice, Candidate Candidate)[] patches) =>
        patches.Any(patch => patch.Candidate.Kind == PatchKind.Solid) || 2 * patches.Count(patch => patch.Candidate.Kind == PatchKind.Speck) >= patches.Length;

    /// <summary>A row of teeth links slice after slice to one filling. A crest counts only beside the metal itself, as its blooming or its faint end.</summary>
    private static IEnumerable<(int Slice, Candidate Candidate)> WithoutTrailingCrests((int Slice, Candidate Candidate)[] patches, double reach)
    {
        var sure = patches.Where(patch => patch.Candidate.Kind != PatchKind.Crest)
            .GroupBy(patch => patch.Slice)
            .ToDictionary(slice => slice.Key, slice => new PatchCells(slice, reach / 4));
        return patches.Where(patch => sure.ContainsKey(patch.Slice)
            || sure.GetValueOrDefault(patch.Slice - 1)?.HasAnyNear(patch.Candidate) == true
            || sure.GetValueOrDefault(patch.Slice + 1)?.HasAnyNear(patch.Candidate) == true);
    }

    private static (int Slice, Candidate Candidate)[][] Objects(IReadOnlyList<SliceCandidates> stack)
    {
        (int Slice, Candidate Candidate)[] patches = [.. stack.SelectMany((slice, index) => slice.Patches.Select(patch => (index, patch)))];
        var sets = new DisjointSets(patches.Length);
        var (first, before) = (0, (PatchCells?)null);
        foreach (var slice in stack)
        {
            var reach = LinkMm / slice.Grid.PixelMm;
            var own = slice.Patches.Select((patch, index) => (Number: first + index, Patch: patch)).ToArray();
            var cells = new PatchCells(own, reach);
            foreach (var (one, other) in cells.All.SelectMany(cell => cell.Zip(cell.Skip(1))))
            {
                sets.Join(one.Number, other.Number);
            }

            // A cell is now one object, so it is searched only until the patch has joined it.
            foreach (var (number, patch) in own)
            {
                foreach (var cell in cells.Around(patch).Concat(before?.Around(patch) ?? []))
                {
                    if (sets.Find(cell.First().Number) != sets.Find(number) && cell.Any(other => other.Patch.IsNear(patch, reach)))
                    {
                        sets.Join(number, cell.First().Number);
                    }
                }
            }

            (first, before) = (first + own.Length, cells);
        }

        return [.. Enumerable.Range(0, patches.Length).GroupBy(sets.Find, i => patches[i]).Select(group => group.ToArray())];
    }
}

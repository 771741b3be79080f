namespace MarNode.Correction.Detection;

/// <summary>Finds metal in two passes, so that only one slice's pixels need be in memory. It may serve many threads.</summary>
public sealed class MetalDetector(double thresholdHu = MetalDetector.DefaultThresholdHu)
{
    public const double DefaultThresholdHu = 2800;

    public double ThresholdHu { get; } = thresholdHu;

    public SliceCandidates Examine(CtSlice slice)
    {
        var dense = slice.Hu.Where(hu => hu >= ThresholdHu);
        return new SliceCandidates(slice.Hu.Grid, [.. Enumerable.Range(0, dense.Height).SelectMany(y => dense.Runs(y).Select(run => new PixelRun(y, run.Start, run.End)))]);
    }

    /// <summary>Decides which candidates are metal.</summary>
    /// <param name="stack">Slices of one size, sorted along their normal.</param>
    /// <param name="sliceSpacingMm">The usual distance between them, or the thickness of a single slice.</param>
    public StackMetal Combine(IReadOnlyList<SliceCandidates> stack, double sliceSpacingMm)
    {
        var slices = stack.Select(slice => new SliceMetal(slice.Grid, slice.Runs)).ToArray();
        var volume = slices.Sum(slice => slice.AreaMm2) * sliceSpacingMm;
        return new StackMetal(slices, volume > 0 ? "metal" : $"nothing reaches {ThresholdHu} HU", volume);
    }
}

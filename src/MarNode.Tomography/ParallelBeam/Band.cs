namespace MarNode.Tomography.ParallelBeam;

/// <summary>The channels of each view that a pass has to deal with, as ranges from left to right whose ends are exclusive.</summary>
internal sealed record Band((int Start, int End)[][] Views)
{
    public static Band Whole(ScanGeometry geometry) => new([.. Enumerable.Repeat<(int, int)[]>([(0, geometry.Channels)], geometry.Views)]);

    /// <summary>The rays of a mask and those within <paramref name="reach"/> channels of them.</summary>
    public static Band Around(Mask rays, int reach) => new([.. Enumerable.Range(0, rays.Height).Select(view =>
        Merge(rays.Runs(view).Select(run => (Math.Max(0, run.Start - reach), Math.Min(rays.Width, run.End + reach))), gap: 0))]);

    /// <summary>Sorts ranges, and joins those that are no more than <paramref name="gap"/> apart.</summary>
    public static (int Start, int End)[] Merge(IEnumerable<(int Start, int End)> ranges, int gap)
    {
        List<(int Start, int End)> merged = [];
        foreach (var range in ranges.Where(range => range.Start < range.End).Order())
        {
            if (merged.Count > 0 && range.Start <= merged[^1].End + gap)
            {
                merged[^1] = (merged[^1].Start, Math.Max(merged[^1].End, range.End));
            }
            else
            {
                merged.Add(range);
            }
        }

        return [.. merged];
    }
}

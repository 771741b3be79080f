namespace MarNode.Imaging.Sources;

/// <summary>Divides the slices of a series into stacks: parallel slices of one size, each at a position of its own.</summary>
internal static class SliceStacks
{
    /// <summary>The stacks, each sorted along its normal. The order of <paramref name="slices"/> does not matter.</summary>
    public static List<List<SourceSlice>> Of(IEnumerable<SourceSlice> slices)
    {
        var ordered = slices
            .OrderBy(slice => slice.InstanceNumber)
            .ThenBy(slice => slice.SopInstanceUid, StringComparer.Ordinal)
            .ThenBy(slice => slice.Frame)
            .ThenBy(slice => slice.Path, StringComparer.Ordinal);
        var parallelSets = new List<List<SourceSlice>>();
        foreach (var slice in ordered)
        {
            Place(slice, parallelSets, set => set[0].Geometry.StacksWith(slice.Geometry));
        }

        return [.. parallelSets.SelectMany(set => JoinEndToEnd(set.GroupBy(slice => slice.AcquisitionNumber).SelectMany(SplitRepeats)))];
    }

    /// <summary>The second slice at a position starts a second run, as in a perfusion scan or a gated one.</summary>
    private static List<List<SourceSlice>> SplitRepeats(IEnumerable<SourceSlice> slices)
    {
        var runs = new List<List<SourceSlice>>();
        foreach (var slice in slices.OrderBy(slice => Math.Round(slice.PositionMm / SliceGeometry.SamePositionMm)))
        {
            Place(slice, runs, run => Precedes(run[^1], slice));
        }

        return runs;
    }

    /// <summary>A step-and-shoot scan numbers each rotation as an acquisition, so only acquisitions that overlap stay apart.</summary>
    private static List<List<SourceSlice>> JoinEndToEnd(IEnumerable<List<SourceSlice>> runs)
    {
        var stacks = new List<List<SourceSlice>>();
        foreach (var run in runs.OrderBy(run => run[0].PositionMm))
        {
            if (stacks.Find(stack => Precedes(stack[^1], run[0])) is { } stack)
            {
                stack.AddRange(run);
            }
            else
            {
                stacks.Add(run);
            }
        }

        return stacks;
    }

    private static bool Precedes(SourceSlice first, SourceSlice second) => second.PositionMm - first.PositionMm >= SliceGeometry.SamePositionMm;

    private static void Place(SourceSlice slice, List<List<SourceSlice>> groups, Predicate<List<SourceSlice>> fits)
    {
        if (groups.Find(fits) is { } group)
        {
            group.Add(slice);
        }
        else
        {
            groups.Add([slice]);
        }
    }
}

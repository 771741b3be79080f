using MarNode.Tomography;

namespace MarNode.Imaging.Outlines;

/// <summary>A mask as the lengths of its runs outside and inside, in turn. What follows the last run is outside.</summary>
internal static class RunLengths
{
    public static int[] Encode(Mask mask)
    {
        List<int> lengths = [];
        var done = 0;
        foreach (var run in mask.Runs())
        {
            var start = run.Y * mask.Width + run.Start;
            lengths.AddRange(start - done, run.Length);
            done = start + run.Length;
        }

        return [.. lengths];
    }

    public static Mask Decode(IReadOnlyList<int> lengths, int width, int height)
    {
        var mask = new Mask(width, height);
        foreach (var i in Indices(lengths))
        {
            mask[i] = true;
        }

        return mask;
    }

    /// <summary>The places of the pixels inside, in order.</summary>
    public static IEnumerable<int> Indices(IReadOnlyList<int> lengths)
    {
        var next = 0;
        for (var pair = 0; pair < lengths.Count; pair += 2)
        {
            next += lengths[pair];
            for (var end = next + lengths[pair + 1]; next < end; next++)
            {
                yield return next;
            }
        }
    }

    public static int Count(IReadOnlyList<int> lengths) => lengths.Where((_, index) => index % 2 == 1).Sum();
}

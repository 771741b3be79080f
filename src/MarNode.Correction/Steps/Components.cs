using MarNode.Tomography;

namespace MarNode.Correction.Steps;

internal static class Components
{
    /// <summary>The connected parts of a mask, each as its runs from the top down.</summary>
    public static IEnumerable<PixelRun[]> Of(Mask mask, bool diagonal = true)
    {
        var runs = mask.Runs().ToArray();
        var sets = new DisjointSets(runs.Length);
        var slack = diagonal ? 1 : 0;
        for (int i = 0, first = 0; i < runs.Length; i++)
        {
            while (runs[first].Y < runs[i].Y - 1 || (runs[first].Y < runs[i].Y && runs[first].End + slack <= runs[i].Start))
            {
                first++;
            }

            for (var above = first; runs[above].Y < runs[i].Y && runs[above].Start < runs[i].End + slack; above++)
            {
                sets.Join(i, above);
            }
        }

        return Enumerable.Range(0, runs.Length).GroupBy(sets.Find, i => runs[i]).Select(part => part.ToArray());
    }
}

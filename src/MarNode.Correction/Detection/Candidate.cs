using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>What a patch above the metal threshold looks like in its own slice.</summary>
internal enum PatchKind
{
    /// <summary>The top of something larger and less dense: enamel, contrast agent, or a sharp kernel's overshoot on bone.</summary>
    Crest,

    /// <summary>Small and on its own, like a marker, a clip or a wire. A thin vein full of contrast agent can look so for a slice.</summary>
    Speck,

    /// <summary>Too dense over too large an area to be anything but metal.</summary>
    Solid,
}

/// <summary>A connected patch above the metal threshold.</summary>
internal sealed record Candidate(PixelRun[] Runs, PatchKind Kind, bool InBody)
{
    private readonly int _left = Runs.Min(run => run.Start), _right = Runs.Max(run => run.End);

    /// <summary>Whether the boxes around two patches come within some pixels of each other.</summary>
    public bool IsNear(Candidate other, double pixels) =>
        Math.Max(_left - other._right, other._left - _right) <= pixels && Math.Max(Runs[0].Y - other.Runs[^1].Y, other.Runs[0].Y - Runs[^1].Y) <= pixels;

    /// <summary>The squares of a side that the patch's box touches, with a margin around it.</summary>
    public IEnumerable<(int Column, int Row)> Cells(int side, int margin)
    {
        return Span(_left, _right - 1).SelectMany(_ => Span(Runs[0].Y, Runs[^1].Y), (column, row) => (column, row));

        IEnumerable<int> Span(int first, int last) =>
            Enumerable.Range(Math.Max(first - margin, 0) / side, (last + margin) / side - Math.Max(first - margin, 0) / side + 1);
    }
}

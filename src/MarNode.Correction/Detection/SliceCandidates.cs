using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>What might be metal in one slice. It is small, and holds on to no pixels.</summary>
public sealed class SliceCandidates
{
    internal SliceCandidates(ImageGrid grid, PixelRun[] runs) => (Grid, Runs) = (grid, runs);

    internal ImageGrid Grid { get; }

    internal PixelRun[] Runs { get; }
}

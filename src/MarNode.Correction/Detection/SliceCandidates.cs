using MarNode.Tomography;

namespace MarNode.Correction.Detection;

/// <summary>What might be metal in one slice. It is small, and holds on to no pixels.</summary>
public sealed class SliceCandidates
{
    internal SliceCandidates(ImageGrid grid, Candidate[] patches) => (Grid, Patches) = (grid, patches);

    internal ImageGrid Grid { get; }

    internal Candidate[] Patches { get; }
}

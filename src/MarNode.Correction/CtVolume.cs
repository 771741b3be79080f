using MarNode.Correction.Detection;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>One or more parallel slices of one size, in the order of their positions. It holds no pixels.</summary>
/// <param name="PositionsMm">Along the slices' normal, rising.</param>
/// <param name="Metal">That of each slice.</param>
/// <param name="Read">Gives a slice's pixels, on any thread.</param>
public sealed record CtVolume(IReadOnlyList<double> PositionsMm, IReadOnlyList<SliceMetal> Metal, Func<int, CtSlice> Read)
{
    internal ImageGrid Grid => Metal[0].Grid;
}

using MarNode.Tomography.ConeBeam;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.Tests.ConeBeam;

public sealed class SlabFbpTests
{
    [Theory]
    [InlineData("helix")]
    [InlineData("flat helix, backwards and downwards")]
    [InlineData("helix with a low pitch and three rows")]
    public void It_is_within_1_HU_of_the_scalar_weighted_FBP_in_more_slices_than_one_slab(string scan)
    {
        var cone = BallScan.Named(scan);
        var projector = new ConeProjector(cone, BallScan.Grid) { Loop = WorkLoops.On(2) };

        var fast = SlabFbp.Reconstruct(projector, BallScan.Views(cone), ReconstructionKernel.Standard);

        var plain = projector with { Instructions = InstructionSet.Scalar };
        var errorsHu = BallScan.Voxels(plain.Reconstruct(BallScan.Views(cone), ReconstructionKernel.Standard))
            .Zip(BallScan.Voxels(fast))
            .Where(pair => float.Hypot(pair.First.Place.X, pair.First.Place.Y) < BallScan.CylinderMm + 5)
            .Select(pair => 1000 * Math.Abs(pair.First.Value - pair.Second.Value));
        Assert.InRange(errorsHu.Max(), 0, 1);
    }
}

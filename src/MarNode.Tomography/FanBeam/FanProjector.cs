using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.FanBeam;

/// <summary>
/// Projects and reconstructs fans by rebinning to and from parallel beams. Held channel by channel, a sinogram is rebinned by
/// turning each channel through its fan angle and by summing neighbouring channels, so no step needs a gather.
/// </summary>
internal sealed class FanProjector(FanGeometry geometry, ImageGrid grid, InstructionSet? instructions = null) : Projector(geometry, grid)
{
    private readonly Lazy<FanProjection> _projection = new(() => new FanProjection(geometry, grid, instructions ?? ShiftedSum.Fastest));
    private readonly Lazy<FanReconstruction> _reconstruction = new(() => new FanReconstruction(geometry, grid, instructions ?? ShiftedSum.Fastest));

    public override Sinogram Project(Image image) => _projection.Value.Project(image);

    public override Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((sinogram.Views, sinogram.Channels), (Geometry.Views, Geometry.Channels));
        return _reconstruction.Value.Reconstruct(sinogram, kernel);
    }
}

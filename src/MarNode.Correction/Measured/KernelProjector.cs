using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Reconstructs with the scan's kernel where a pipeline asks for the plain ramp, so that a change cancels the streaks that the image has.</summary>
internal sealed class KernelProjector(Projector inner, ReconstructionKernel scanKernel) : Projector(inner.Geometry, inner.Grid)
{
    public override Sinogram Project(Image image) => inner.Project(image);

    public override Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp) =>
        inner.Reconstruct(sinogram, kernel == ReconstructionKernel.Ramp ? scanKernel : kernel);
}

namespace MarNode.Tomography;

/// <summary>Turns images into sinograms and back, on the calling thread. One instance may serve many threads.</summary>
public abstract class Projector(ScanGeometry geometry, ImageGrid grid)
{
    public ScanGeometry Geometry { get; } = geometry;

    public ImageGrid Grid { get; } = grid;

    /// <summary>Line integrals, in the image's unit times millimetres. They may ring slightly below zero beside a sharp edge.</summary>
    public abstract Sinogram Project(Image image);

    /// <summary>Filtered back projection, the inverse of <see cref="Project"/>.</summary>
    public abstract Image Reconstruct(Sinogram sinogram, ReconstructionKernel kernel = ReconstructionKernel.Ramp);
}

using MarNode.Correction.Detection;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>A pipeline that needs no measured rays: an image's own projections will do.</summary>
public abstract class ImagePipeline : Pipeline
{
    private protected ImagePipeline()
    {
    }

    public sealed override ImagePipeline ForImages => this;

    /// <summary>Begins the work on a stack. Unless the pipeline says otherwise, each slice is corrected alone.</summary>
    public virtual StackCorrection Begin(CtVolume stack) => new(this, stack);

    /// <summary>Corrects a slice without neighbours on the calling thread. One without metal comes back as it is.</summary>
    public SliceCorrection Correct(CtSlice slice, SliceMetal metal)
    {
        // Also for a slice without metal, so that a series fails before any of it is stored.
        Prepare();
        return metal.PixelCount == 0 ? WithoutMetal(slice) : Correct(new MetalSlice(slice, metal.ToMask()));
    }

    /// <summary>Repairs the slice's virtual sinogram.</summary>
    internal virtual SliceCorrection Correct(MetalSlice slice)
    {
        var grid = slice.Slice.Hu.Grid;
        return Correct(new MetalScan(slice.Slice, slice.Metal, ParallelGeometry.Covering(grid).CreateProjector(grid)));
    }

    /// <summary>
    /// Corrects a scan of one slice. Only the change is reconstructed, so the rest keeps its sharpness.
    /// </summary>
    internal SliceCorrection Correct(MetalScan scan)
    {
        var repair = Repair(scan);
        return repair.Apply(scan[0], scan.Projector.Reconstruct(repair.Change.Read)[0], repair.Metal?[0], Name);
    }
}

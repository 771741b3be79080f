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

    /// <summary>Corrects a slice through its virtual sinogram. A slice without metal comes back as it is.</summary>
    public SliceCorrection Correct(CtSlice slice, SliceMetal metal)
    {
        // Also for a slice without metal, so that a series fails before any of it is stored.
        Prepare();
        var grid = slice.Hu.Grid;
        return metal.PixelCount == 0
            ? new SliceCorrection(slice.Hu, "unchanged: no metal", 0, 0) { Settings = SettingsOn(grid) }
            : Run(new MetalScan(slice, metal.ToMask(), ParallelGeometry.Covering(grid).CreateProjector(grid)));
    }

    /// <summary>The settings that hold for any slice with these pixels, if they are not those that were asked for.</summary>
    internal virtual string? SettingsOn(ImageGrid grid) => null;
}

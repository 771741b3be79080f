using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Outlining;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>A correction method with its options. It works on the calling thread, may serve many threads, and is deterministic.</summary>
public abstract class Pipeline
{
    private protected Pipeline()
    {
    }

    public string Name { get; internal set; } = "";

    /// <summary>The name, the value of every option and the hash of any weights: two pipelines with the same text give the same result.</summary>
    public string Settings { get; internal set; } = "";

    /// <summary>Why this pipeline cannot correct a reconstructed image, or null if it can.</summary>
    public virtual string? WhyNotImages => null;

    /// <summary>Names the trained weights that the result depends on, if there are any.</summary>
    internal virtual string? WeightsHash => null;

    /// <summary>Corrects a slice through its virtual sinogram. A slice without metal comes back as it is.</summary>
    public SliceCorrection Correct(CtSlice slice, SliceMetal metal)
    {
        if (WhyNotImages is { } reason)
        {
            throw new PipelineException(reason);
        }

        // Also for a slice without metal, so that a series fails before any of it is stored.
        Prepare();
        var grid = slice.Hu.Grid;
        return metal.PixelCount == 0
            ? new SliceCorrection(slice.Hu, "unchanged: no metal", 0, 0)
            : Run(new MetalScan(slice, metal.ToMask(), ParallelGeometry.Covering(grid).CreateProjector(grid)));
    }

    internal SliceCorrection Run(MetalScan scan)
    {
        var corrected = Correct(scan);
        var hu = scan.ToHu(corrected.Image, corrected.Metal);
        return new SliceCorrection(hu, corrected.Action ?? Name, scan.Streaks.Before, scan.Streaks.Measure(corrected.Image))
        {
            Regions = RegionFinder.Find(scan.Slice, hu, corrected.Metal ?? scan.Metal, corrected.Estimate),
        };
    }

    /// <summary>Loads whatever the pipeline needs from files.</summary>
    /// <exception cref="PipelineException">They are missing or damaged.</exception>
    internal virtual void Prepare()
    {
    }

    internal abstract Corrected Correct(MetalScan scan);
}

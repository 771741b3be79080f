using MarNode.Correction.Outlining;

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

    /// <summary>This pipeline, if it corrects reconstructed images.</summary>
    public virtual ImagePipeline? ForImages => null;

    /// <summary>What to tell a user who has only images, or null if they will do.</summary>
    public string? WhyNotImages => ForImages is null
        ? $"Pipeline '{Name}' needs two-energy projections and cannot correct images. "
            + "Use it with 'marnode reconstruct' or on Raw Data objects."
        : null;

    /// <summary>Names the trained weights that the result depends on, if there are any.</summary>
    internal virtual string? WeightsHash => null;

    internal SliceCorrection Run(MetalScan scan)
    {
        var corrected = Correct(scan);
        var hu = scan.ToHu(corrected.Image, corrected.Metal);
        return new SliceCorrection(hu, corrected.Action ?? Name, scan.Streaks.Before, scan.Streaks.Measure(corrected.Image))
        {
            Regions = RegionFinder.Find(scan.Slice, hu, corrected.Metal ?? scan.Metal, corrected.Estimate),
            Settings = corrected.Settings,
        };
    }

    /// <summary>Loads whatever the pipeline needs from files.</summary>
    /// <exception cref="Catalog.PipelineException">They are missing or damaged.</exception>
    internal virtual void Prepare()
    {
    }

    internal abstract Corrected Correct(MetalScan scan);
}

using MarNode.Correction.Catalog;
using MarNode.Correction.Pipelines;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>
/// A correction method with its options. Every one repairs measured rays, in any geometry. It may serve many threads,
/// and is deterministic.
/// </summary>
public abstract class Pipeline
{
    private protected Pipeline()
    {
    }

    public string Name { get; internal set; } = "";

    public PipelineInputs Takes { get; internal set; }

    /// <summary>The name, every option and the hash of any weights: equal texts give equal results.</summary>
    public string Settings { get; internal set; } = "";

    /// <summary>This pipeline, if it corrects reconstructed images.</summary>
    public virtual ImagePipeline? ForImages => null;

    /// <summary>What to tell a user who has only images, or null if they will do.</summary>
    public string? WhyNotImages => ForImages is null
        ? $"Pipeline '{Name}' needs two-energy projections and cannot correct images. "
            + "Use it with 'marnode reconstruct' or on Raw Data objects."
        : null;

    /// <summary>What it does with two calibrated energy bins; null if it adds them into one.</summary>
    internal virtual MonochromaticPipeline? ForTwoEnergies => null;

    /// <summary>Names the trained weights that the result depends on, if there are any.</summary>
    internal virtual string? WeightsHash => null;

    /// <summary>Loads whatever the pipeline needs from files.</summary>
    /// <exception cref="PipelineException">They are missing or damaged.</exception>
    internal virtual void Prepare()
    {
    }

    /// <summary>The settings that hold for any slice with these pixels, if not those that were asked for.</summary>
    internal virtual string? SettingsOn(ImageGrid grid) => null;

    internal abstract Repair Repair(MetalScan scan);

    internal SliceCorrection WithoutMetal(CtSlice slice) =>
        new(slice.Hu, "unchanged: no metal", 0, 0) { Settings = SettingsOn(slice.Hu.Grid) };
}

using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Pipelines;

/// <summary>Normalized MAR (Meyer et al. 2010): interpolates the sinogram after dividing it by a prior's.</summary>
internal sealed class NmarPipeline(float airBelowHu, float boneAboveHu) : Pipeline
{
    private static readonly NumberOption AirBelow = new("AirBelowHu", "The prior takes lower values for air.", TissuePrior.DefaultAirBelowHu, -950, -100);
    private static readonly NumberOption BoneAbove = new("BoneAboveHu", "The prior takes higher values for bone.", TissuePrior.DefaultBoneAboveHu, 50, 2000);

    public static PipelineDefinition Definition { get; } = new(
        "nmar",
        "Normalized interpolation with a tissue prior (Meyer et al. 2010).",
        [AirBelow, BoneAbove],
        options => new NmarPipeline((float)options.Get(AirBelow), (float)options.Get(BoneAbove)));

    internal override Corrected Correct(MetalScan scan)
    {
        var rough = scan.Reconstruct(Inpaint.Linear(scan.Sinogram, scan.Trace));
        var prior = scan.Project(TissuePrior.Classify(rough, scan.Metal, airBelowHu, boneAboveHu));
        return scan.Reconstruct(Inpaint.Normalized(scan.Sinogram, prior, scan.Trace));
    }
}

using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Pipelines;

/// <summary>Linear interpolation across the metal trace (Kalender et al. 1987).</summary>
internal sealed class LinearPipeline : Pipeline
{
    public static PipelineDefinition Definition { get; } = new("li", "Linear interpolation across the metal trace (Kalender et al. 1987).", [], _ => new LinearPipeline());

    internal override Corrected Correct(MetalScan scan) => scan.Reconstruct(Inpaint.Linear(scan.Sinogram, scan.Trace));
}

using MarNode.Correction.Catalog;

namespace MarNode.Correction.Pipelines;

/// <summary>Linear interpolation across the metal trace (Kalender et al. 1987).</summary>
internal sealed class LinearPipeline : ImagePipeline
{
    public static PipelineDefinition Definition { get; } = new("li", "Linear interpolation across the metal trace (Kalender et al. 1987).", [], _ => new LinearPipeline());

    internal override Repair Repair(MetalScan scan) => new(scan.Interpolate());
}

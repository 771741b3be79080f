using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Correction.Volumes;

namespace MarNode.Correction.Pipelines;

/// <summary>Linear interpolation across the metal trace (Kalender et al. 1987).</summary>
internal sealed class LinearPipeline : ImagePipeline, IVolumePipeline
{
    public static PipelineDefinition Definition { get; } = new("li", "Linear interpolation across the metal trace (Kalender et al. 1987).", [], _ => new LinearPipeline());

    public VolumeRepair Repair(MetalVolume scan) => new(scan.LinearChange());

    internal override Corrected Correct(MetalScan scan) => scan.Reconstruct(Inpaint.Linear(scan.Sinogram, scan.Trace));
}

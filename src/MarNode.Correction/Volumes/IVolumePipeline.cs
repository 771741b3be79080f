namespace MarNode.Correction.Volumes;

/// <summary>A <see cref="Pipeline"/> that can also correct cone beams, short scans and helices.</summary>
internal interface IVolumePipeline
{
    VolumeRepair Repair(MetalVolume scan);
}

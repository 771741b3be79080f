using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>What an <see cref="IVolumePipeline"/> returns. It lies in the rays, and so can be reconstructed on any grid.</summary>
/// <param name="Change">The repaired rays less the measured ones.</param>
/// <param name="Action">What was done, where the pipeline's name does not say it all.</param>
internal sealed record VolumeRepair(ViewSource Change, string? Action = null)
{
    /// <summary>Whether a slice whose streaks did not fall is to be left as it was.</summary>
    public bool IsChecked { get; init; }
}

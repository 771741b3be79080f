using MarNode.Correction.Rays;
using MarNode.Tomography;

namespace MarNode.Correction;

/// <summary>What a pipeline makes of a scan. It lies in the rays, and so can be reconstructed on any grid.</summary>
/// <param name="Change">The repaired rays less the measured ones.</param>
/// <param name="Action">What was done, where the pipeline's name does not say it all.</param>
internal sealed record Repair(RayValues Change, string? Action = null)
{
    /// <summary>The pipeline's own outline of the metal in the scan's slices, if it has one.</summary>
    public Mask[]? Metal { get; init; }

    /// <summary>A last step in the image, given a wanted slice and its reconstruction from the repaired rays.</summary>
    public Func<MetalSlice, Image, Corrected> Finish { get; init; } = (_, repaired) => repaired;

    /// <summary>A wanted slice with the reconstructed change, and its metal put back.</summary>
    /// <param name="slice">The slice.</param>
    /// <param name="change">The reconstruction of <see cref="Change"/> on its grid.</param>
    /// <param name="metal"><see cref="Metal"/> on its grid.</param>
    /// <param name="name">The pipeline's.</param>
    public SliceCorrection Apply(MetalSlice slice, Image change, Mask? metal, string name)
    {
        var corrected = Finish(slice, slice.With(change));
        return slice.PutMetalBack(
            corrected with { Action = corrected.Action ?? Action, Metal = corrected.Metal ?? metal }, name);
    }
}

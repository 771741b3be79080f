using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Learned;

/// <summary>
/// The networks err by a few HU even where there is little to correct. On a slice whose streaks are no larger, their result is
/// shrunk toward the hardening model's, whose errors are independent of theirs.
/// </summary>
internal static class MildSlices
{
    /// <summary>On the patients set aside, this lowered the worst errors and left the mean as it was.</summary>
    private const float LargestShare = 0.3f;

    /// <summary>Between these sizes of the networks' RMS change, the share falls from its largest to none.</summary>
    private const float MildHu = 7, SevereHu = 16;

    /// <summary>The metal's blur is removed along with it, and says nothing about streaks.</summary>
    private const double BlurMm = 2;

    /// <summary>With rounding to whole HU, this stays under the 3 HU RMS by which a slice without streaks may change.</summary>
    private const float MostWithoutMetalHu = 2.8f;

    /// <summary>
    /// The networks may expect streaks in a slice without metal from its neighbours alone, and no measure of the slice tells
    /// that from finding them. So its whole change is scaled down to a harmless one.
    /// </summary>
    public static void Bound(MaskedSlice slice, Image corrected)
    {
        var changeHu = (float)slice.Image.AtLeast(Attenuation.FromHu(-500)).RmsBetween(corrected.Pixels, slice.Image.Pixels);
        if (changeHu > MostWithoutMetalHu)
        {
            TensorPrimitives.Lerp<float>(slice.Image.Pixels, corrected.Pixels, MostWithoutMetalHu / changeHu, corrected.Pixels);
        }
    }

    public static void Shrink(MaskedSlice slice, NetworkPlanes input, NetworkOutput output)
    {
        var metal = output.Metal.Above(slice.Grid.Width, 0.5f).Or(slice.Metal).Dilate(BlurMm / slice.PixelMm);
        var tissue = output.TissueHu.Above(slice.Grid.Width, -500).Except(metal).Except(slice.Padding);
        var mildness = (SevereHu - (float)tissue.RmsBetween(output.TissueHu, input[Plane.Scan])) / (SevereHu - MildHu);
        if (mildness > 0)
        {
            TensorPrimitives.Lerp<float>(output.TissueHu, input[Plane.Hardening], LargestShare * Math.Min(mildness, 1), output.TissueHu);
        }
    }
}

using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>Keeps a correction to the body and the air right around it. Further out nothing can be judged, and nothing is gained.</summary>
internal static class NearBody
{
    /// <summary>Lungs lie above this.</summary>
    private const float MatterAboveHu = -900;

    /// <summary>A streak in the air that is this bright would pass for a part of the body, so it is removed too.</summary>
    private const float FleshAboveHu = -500;

    /// <summary>The correction fades around this distance from matter, and ends at twice that.</summary>
    private const double MarginPixels = 6, FadeSigmaPixels = 2;

    /// <summary>Gives the scan's values back to the far air and the padding of a corrected slice.</summary>
    public static void Confine(MaskedSlice slice, Image corrected)
    {
        corrected.CopyFrom(slice.Image, slice.Padding);
        var flesh = slice.Image.BlurredAbove(1, Attenuation.FromHu(FleshAboveHu));
        var matter = corrected.BlurredAbove(FadeSigmaPixels, Attenuation.FromHu(MatterAboveHu)).Or(flesh).Dilate(MarginPixels);
        matter = matter.Or(matter.Holes());

        using var space = new Workspace();
        var share = space.Take(corrected.Pixels.Length).Span;
        matter.Paint(share, 1);
        GaussianFilter.Apply(share, slice.Grid.Width, FadeSigmaPixels, share);
        TensorPrimitives.Lerp<float>(slice.Image.Pixels, corrected.Pixels, share, corrected.Pixels);
    }
}

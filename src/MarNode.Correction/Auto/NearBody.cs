using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>Keeps a correction to the body and the air right around it. Further out nothing can be judged, and nothing is gained.</summary>
internal static class NearBody
{
    /// <summary>Lungs lie above this, and so do the bright streaks that leave the body.</summary>
    private const float MatterAboveHu = -900;

    /// <summary>The correction fades around this distance from matter, and ends at twice that.</summary>
    private const double MarginPixels = 6, FadeSigmaPixels = 2;

    /// <summary>Gives the scan's values back to the far air and the padding of a corrected scene.</summary>
    public static void Confine(Scene scene, Span<float> corrected)
    {
        using var space = new Workspace();
        var share = space.Take(corrected.Length).Span;

        // A black band may have cut the body in the scan, but not in its correction.
        TensorPrimitives.Max<float>(scene.Image.Pixels, corrected, share);
        scene.Padding.Paint(share, Attenuation.Air);
        GaussianFilter.Apply(share, scene.Grid.Width, FadeSigmaPixels, share);
        var flesh = share.Above(scene.Grid.Width, Attenuation.Water / 2);
        var matter = scene.Image.BlurredAbove(FadeSigmaPixels, Attenuation.FromHu(MatterAboveHu)).Or(flesh).Dilate(MarginPixels);
        matter = matter.Or(matter.Holes());

        share.Clear();
        matter.Paint(share, 1);
        GaussianFilter.Apply(share, scene.Grid.Width, FadeSigmaPixels, share);
        TensorPrimitives.Lerp<float>(scene.Image.Pixels, corrected, share, corrected);
        corrected.CopyFrom(scene.Image.Pixels, scene.Padding);
    }
}

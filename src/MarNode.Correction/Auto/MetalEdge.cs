using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto;

/// <summary>How the scan's own metal meets the corrected tissue.</summary>
internal static class MetalEdge
{
    /// <summary>Wider gaps show enough of themselves to be corrected.</summary>
    private const double SlitMm = 8;

    /// <summary>Parts of an implant that are this far apart still leave few rays between them.</summary>
    private const double GapMm = 10;

    /// <summary>Brighter than most bone.</summary>
    private const float GlareFromHu = 1200;

    /// <summary>Wider is smoother, and leaves more glare.</summary>
    private const double FadeSigmaPixels = 0.7;

    /// <summary>With this, the pixels that touch a straight edge keep about half of their brightness.</summary>
    private const float FadeGain = 2;

    /// <summary>The bright, narrow gaps in hardware. Every ray through them crosses metal, so tissue drawn there would be invented.</summary>
    public static Mask Slits(MaskedSlice slice, Mask metal)
    {
        var radius = Math.Min(SlitMm / 2 / slice.PixelMm, 32);
        return metal.Dilate(radius).Erode(radius).Except(metal).And(slice.Image.AtLeast(Attenuation.FromHu(GlareFromHu)));
    }

    /// <summary>Between close parts of an implant few rays are left, and too dark a guess there would look like gas.</summary>
    public static void FillGaps(MaskedSlice slice, Mask metal, Image tissue)
    {
        var radius = Math.Min(GapMm / 2 / slice.PixelMm, 32);
        foreach (var i in metal.Dilate(radius).Erode(radius).Indices())
        {
            tissue.Pixels[i] = Math.Max(tissue.Pixels[i], Math.Min(slice.Image.Pixels[i], TissueLevel.Fat));
        }
    }

    /// <summary>
    /// Lets the scan show in the metal and fade out over about a pixel around it, so that the edge is as smooth as the scanner drew it.
    /// Only what is brighter comes back: a dark rim would look like a loose implant.
    /// </summary>
    /// <param name="slice">The slice.</param>
    /// <param name="metal">The pixels that get the scan's value, unless it is the darker one.</param>
    /// <param name="shares">How much of each pixel is metal, from 0 to 1. It is overwritten.</param>
    /// <param name="tissue">The corrected image.</param>
    public static void Blend(MaskedSlice slice, Mask metal, Span<float> shares, Image tissue)
    {
        GaussianFilter.Apply(shares, slice.Grid.Width, FadeSigmaPixels, shares);
        foreach (var i in metal.Dilate(3 * FadeSigmaPixels).Indices())
        {
            var glow = Math.Max(slice.Image.Pixels[i] - tissue.Pixels[i], 0);
            tissue.Pixels[i] += glow * (metal[i] ? 1 : Math.Min(FadeGain * shares[i], 1));
        }
    }
}

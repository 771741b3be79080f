using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Outlining;

/// <summary>What a method knows of its own result. <see cref="RegionFinder"/> makes the regions from it.</summary>
/// <param name="Implant">The metal without its bloom.</param>
/// <param name="Doubtful">Where errors of 100 HU are common. It may reach into the metal and the air.</param>
internal sealed record RegionEstimate(Mask Implant, Mask Doubtful)
{
    /// <summary>An edge lies at half the height of the metal that is this near.</summary>
    private const double PeakWithinMm = 1.5;

    /// <summary>Streaks alternate in sign, so their height is a mean over a few of them.</summary>
    private const double EnvelopeSigmaMm = 3;

    /// <summary>Among streaks of this mean height, what is left of them or drawn in their place often passes 100 HU.</summary>
    private const float DoubtfulFromHu = 60;

    /// <summary>For a method that cannot tell: the full width at half maximum of the metal, and the places that changed most.</summary>
    public static RegionEstimate FromChange(Image scanHu, Image correctedHu, Mask metal)
    {
        using var space = new Workspace();
        var peaks = space.Take(scanHu.Pixels.Length).Span;
        LocalMaximum.Of(scanHu.Pixels, metal, Math.Min(PeakWithinMm / scanHu.PixelMm, 16), peaks);
        var implant = new Mask(metal.Width, metal.Height);
        foreach (var i in metal.Indices())
        {
            implant[i] = scanHu.Pixels[i] >= peaks[i] / 2;
        }

        var change = space.Take(scanHu.Pixels.Length).Span;
        TensorPrimitives.Subtract(correctedHu.Pixels, scanHu.Pixels, change);
        TensorPrimitives.Abs(change, change);
        GaussianFilter.Apply(change, scanHu.Width, Math.Clamp(EnvelopeSigmaMm / scanHu.PixelMm, 1, 16), change);
        return new RegionEstimate(implant, change.Above(scanHu.Width, DoubtfulFromHu).Or(metal));
    }

    /// <summary>The estimate for a window, as one for the whole image.</summary>
    public RegionEstimate Paste(Window window, ImageGrid grid) => new(window.Paste(Implant, grid), window.Paste(Doubtful, grid));
}

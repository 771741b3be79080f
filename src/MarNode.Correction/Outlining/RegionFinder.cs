using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Outlining;

/// <summary>Makes the <see cref="SliceRegions"/> of a corrected slice. It changes no pixel.</summary>
internal static class RegionFinder
{
    /// <summary>The scanner's blur mixes metal into whatever is this near, however good the correction.</summary>
    private const double BlurMm = 1.5;

    private const float FleshAboveHu = -500;

    /// <summary>Dark streaks up to twice as wide as this do not cut the body open.</summary>
    private const double ClosingMm = 4;

    /// <summary>A 12-bit scale ends at 3071 or 3095 HU, and some scanners stop a little short of that.</summary>
    private const float TwelveBitTopFromHu = 2900, TwelveBitTopToHu = 3100;

    /// <summary>So many pixels do not share a slice's highest value by chance.</summary>
    private const int PlateauPixels = 4;

    /// <param name="scan">The slice before its correction.</param>
    /// <param name="correctedHu">The slice after it.</param>
    /// <param name="metal">The pixels that were put back as metal.</param>
    /// <param name="estimate">The method's own, if it has one.</param>
    public static SliceRegions Find(CtSlice scan, Image correctedHu, Mask metal, RegionEstimate? estimate = null)
    {
        var (implant, doubtful) = estimate ?? RegionEstimate.FromChange(scan.Hu, correctedHu, metal);
        var rim = implant.Dilate(Math.Clamp(BlurMm / correctedHu.PixelMm, 1, 16));
        var uncertain = doubtful.Or(rim).And(Body(scan, correctedHu)).Except(implant);
        return new SliceRegions(implant, uncertain, IsClipped(scan, metal));
    }

    /// <summary>With its lungs and its gas.</summary>
    private static Mask Body(CtSlice scan, Image correctedHu)
    {
        var radius = Math.Min(ClosingMm / correctedHu.PixelMm, 32);
        var flesh = correctedHu.BlurredAbove(1, FleshAboveHu).Dilate(radius).Erode(radius);
        var body = flesh.Or(flesh.Holes());
        return scan.Padding is null ? body : body.Except(scan.Padding);
    }

    private static bool IsClipped(CtSlice scan, Mask metal)
    {
        var valuesHu = metal.Indices().ConvertAll(i => scan.Hu.Pixels[i]);
        var topHu = valuesHu.DefaultIfEmpty().Max();
        return topHu is >= TwelveBitTopFromHu and <= TwelveBitTopToHu
            && (topHu >= scan.CeilingHu || valuesHu.Count(hu => hu == topHu) >= PlateauPixels);
    }
}

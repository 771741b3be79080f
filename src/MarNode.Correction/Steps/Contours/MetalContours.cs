using MarNode.Correction.Detection;
using MarNode.Tomography;

namespace MarNode.Correction.Steps.Contours;

/// <summary>Outlines metal by an active contour that starts from the detector's pixels (Nam and Baek 2017, step 1).</summary>
internal static class MetalContours
{
    /// <summary>Over a whole slice of twelve bits, the contour would set metal and bone against air and soft tissue.</summary>
    private const double SurroundPixels = 3;

    /// <summary>The contour runs at half height and rounds corners off. A ray that clips a corner of gold must still be in the trace.</summary>
    private const double BlurPixels = 2;

    /// <summary>The detector's pixels without the bright streaks, which beside gold or amalgam pass any fixed threshold.</summary>
    public static Mask Segment(MetalScan scan, double mu)
    {
        var metal = Outline(scan.Image, scan.Metal, mu);

        // Beside denser metal, that contour can cut a lighter object in two, and interpolating its ends would then hide its middle.
        foreach (var runs in Components.Of(scan.Metal).Where(runs => IsCut(runs, metal)).ToArray())
        {
            var part = new Mask(metal.Width, metal.Height);
            part.Add(runs);
            metal = metal.Or(Outline(scan.Image, part, mu));
        }

        var others = scan.Metal.Except(metal);
        if (others.IsEmpty)
        {
            return metal;
        }

        // Streaks go with the metal that casts them, and lighter metal stays.
        var lowest = Math.Min(scan.Image.Pixels.Where((_, i) => scan.Metal[i]).Min(), Attenuation.FromHu((float)MetalDetector.DefaultThresholdHu));
        var stayed = scan.Reconstruct(Inpaint.Linear(scan.Sinogram, Trace(scan, metal))).Where(value => value >= lowest);
        return metal.Or(others.And(stayed.Dilate(1)));
    }

    public static Mask Trace(MetalScan scan, Mask metal) => MetalTrace.Of(metal.Dilate(MetalTrace.RimPixels), scan.Projector);

    private static Mask Outline(Image image, Mask candidates, double mu) =>
        ChanVese.Segment(image, candidates, candidates.Dilate(SurroundPixels), mu).Inside.And(candidates).Dilate(BlurPixels).And(candidates);

    private static bool IsCut(PixelRun[] part, Mask by) => part.Sum(by.CountIn) is var inside and > 0 && inside < part.Sum(run => run.Length);
}

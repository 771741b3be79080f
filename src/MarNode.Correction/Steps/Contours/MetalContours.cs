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
    public static Mask Segment(MetalScan scan, double mu) => Segment(
        scan.Image, SliceStack.Of(scan.Image), scan.Metal, mu, metal => scan.Reconstruct(Inpaint.Linear(scan.Sinogram, Trace(scan, metal))));

    /// <summary>The same for any number of slices.</summary>
    /// <param name="image">The uncorrected slices.</param>
    /// <param name="stack">How they lie in that image.</param>
    /// <param name="candidates">The detector's pixels.</param>
    /// <param name="mu">The cost of the contour's length.</param>
    /// <param name="interpolate">Gives the image with the trace of some metal interpolated.</param>
    public static Mask Segment(Image image, SliceStack stack, Mask candidates, double mu, Func<Mask, Image> interpolate)
    {
        var metal = Outline(candidates);

        // Beside denser metal, that contour can cut a lighter object in two, and interpolating its ends would then hide its middle.
        foreach (var runs in stack.Parts(candidates).Where(runs => IsCut(runs, metal)).ToArray())
        {
            var part = new Mask(metal.Width, metal.Height);
            part.Add(runs);
            metal = metal.Or(Outline(part));
        }

        var others = candidates.Except(metal);
        if (others.IsEmpty)
        {
            return metal;
        }

        // Streaks go with the metal that casts them, and lighter metal stays.
        var lowest = Math.Min(candidates.Indices().Min(i => image.Pixels[i]), Attenuation.FromHu((float)MetalDetector.DefaultThresholdHu));
        return metal.Or(others.And(stack.Dilate(interpolate(metal).AtLeast(lowest), 1)));

        Mask Outline(Mask start)
        {
            var inside = ChanVese.Segment(image, start, stack.Dilate(start, SurroundPixels), mu, stack).Inside;
            return stack.Dilate(inside.And(start), BlurPixels).And(start);
        }
    }

    public static Mask Trace(MetalScan scan, Mask metal) => MetalTrace.Of(metal.Dilate(MetalTrace.RimPixels), scan.Projector);

    private static bool IsCut(PixelRun[] part, Mask by) => part.Sum(by.CountIn) is var inside and > 0 && inside < part.Sum(run => run.Length);
}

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

    /// <summary>The room around the metal that its contour needs, in pixels and in slices.</summary>
    private const int Margin = 6;

    /// <summary>
    /// The scan with its metal less the bright streaks, which beside gold or amalgam pass any threshold.
    /// </summary>
    public static MetalScan Outline(MetalScan scan, double mu)
    {
        var first = Math.Max(scan.MetalSlices.First - Margin, 0);
        var slab = scan.Slab(first, Math.Min(scan.MetalSlices.Last + Margin + 1, scan.Grid.Slices) - first);
        var window = Window.Around(slab.Metal.Aggregate((all, slice) => all.Or(slice)), Margin, step: 1);
        var stack = TallImage.Of(slab.Grid) with { Height = window.Height };
        var image = TallImage.Join(scan.Projector.Loop.Make(stack.Slices, slice => window.Cut(slab[slice].Image)));
        var outline = Segment(image, stack, TallImage.Join([.. slab.Metal.Select(window.Cut)]), mu, Interpolate);
        Mask[] metal = [.. scan.Metal[..first], .. Paste(outline), .. scan.Metal[(first + stack.Slices)..]];
        return outline.IsEmpty ? scan : scan with { Metal = metal };

        Mask[] Paste(Mask tall) => [.. stack.Split(tall).Select(part => window.Paste(part, scan.Grid.Plane))];

        Image Interpolate(Mask tall) => TallImage.Join(
            slab.Reconstruct((slab with { Metal = Paste(tall) }).Interpolate(), (_, slice, _) => window.Cut(slice)));
    }

    /// <param name="image">The uncorrected slices.</param>
    /// <param name="stack">How they lie in that image.</param>
    /// <param name="candidates">The detector's pixels.</param>
    /// <param name="mu">The cost of the contour's length.</param>
    /// <param name="interpolate">Gives the image with the trace of some metal interpolated.</param>
    private static Mask Segment(Image image, TallImage stack, Mask candidates, double mu, Func<Mask, Image> interpolate)
    {
        var metal = Contour(candidates);

        // Beside denser metal, that contour can cut a lighter object in two, and interpolating its ends would then hide its middle.
        foreach (var runs in stack.Parts(candidates).Where(runs => IsCut(runs, metal)).ToArray())
        {
            var part = new Mask(metal.Width, metal.Height);
            part.Add(runs);
            metal = metal.Or(Contour(part));
        }

        var others = candidates.Except(metal);
        if (others.IsEmpty)
        {
            return metal;
        }

        // Streaks go with the metal that casts them, and lighter metal stays.
        var lowest = Math.Min(candidates.Indices().Min(i => image.Pixels[i]), Attenuation.FromHu((float)MetalDetector.DefaultThresholdHu));
        return metal.Or(others.And(stack.Dilate(interpolate(metal).AtLeast(lowest), 1)));

        Mask Contour(Mask start)
        {
            var inside = ChanVese.Segment(image, start, stack.Dilate(start, SurroundPixels), mu, stack).Inside;
            return stack.Dilate(inside.And(start), BlurPixels).And(start);
        }
    }

    private static bool IsCut(PixelRun[] part, Mask by) => part.Sum(by.CountIn) is var inside and > 0 && inside < part.Sum(run => run.Length);
}

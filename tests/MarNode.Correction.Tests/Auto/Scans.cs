using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto;

internal static class Scans
{
    public static ImagePipeline Auto(string network) =>
        PipelineCatalog.Create("auto", [new("Network", network)]).ForImages!;

    public static SliceCorrection Correct(CtSlice slice, string network = "on") => Auto(network).Correct(slice, Detect(slice));

    public static SliceMetal Detect(CtSlice slice)
    {
        var detector = new MetalDetector();
        return detector.Combine([detector.Examine(slice)], 2).Slices[0];
    }

    /// <summary>The RMS error in the body beyond 2 mm from the implants, as a share of the scan's.</summary>
    public static double ErrorLeft(Image corrected, Image scan, Image truth)
    {
        var flesh = truth.Where(hu => hu > -500).Erode(3).Dilate(3);
        var body = flesh.Or(flesh.Holes()).Except(truth.Where(hu => hu >= 3071).Dilate(2 / truth.PixelMm)).Indices();
        double Squares(Image image) => body.Sum(i => Math.Pow(Math.Clamp(image.Pixels[i], -1024, 3071) - truth.Pixels[i], 2));
        return Math.Sqrt(Squares(corrected) / Squares(scan));
    }
}

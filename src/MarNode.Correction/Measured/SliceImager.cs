using MarNode.Correction.Detection;
using MarNode.Correction.Outlining;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>Turns measured sinograms on the <see cref="Attenuation"/> scale into images, with or without a pipeline.</summary>
internal sealed class SliceImager(ScanProtocol protocol, MetalDetector detector)
{
    private readonly Projector _projector = new KernelProjector(protocol.Geometry.CreateProjector(protocol.Grid), protocol.Kernel);

    public Image PlainHu(Sinogram sinogram) => Reconstruct(sinogram, _projector).Hu;

    /// <summary>The slice on its <see cref="WorkingGrid"/>, with the metal found there.</summary>
    public MetalScan Examine(Sinogram sinogram, IEnumerable<MetalScan>? neighbours = null)
    {
        var grid = WorkingGrid.Around(sinogram, protocol);
        var projector = grid == protocol.Grid ? _projector : new KernelProjector(protocol.Geometry.CreateProjector(grid), protocol.Kernel);
        var slice = Reconstruct(sinogram, projector);
        var metal = detector.Combine([detector.Examine(slice)], protocol.SliceSpacingMm).Slices[0];
        var dense = new MetalScan(slice, metal.ToMask(), projector, sinogram);

        // Nothing clips this image, so bright streaks pass the detector's threshold along with the metal.
        return metal.PixelCount == 0 ? dense : new MetalScan(slice, MetalContours.Segment(dense, ChanVese.DefaultMu), projector, sinogram) { Neighbours = neighbours ?? [] };
    }

    /// <summary>Runs a pipeline on the working grid, and adds what it changed to the wanted image.</summary>
    public SliceCorrection Correct(MetalScan scan, Pipeline pipeline)
    {
        if (scan.Metal.IsEmpty)
        {
            return new SliceCorrection(PlainHu(scan.Sinogram), "unchanged: no metal", 0, 0);
        }

        if (scan.Projector == _projector)
        {
            return pipeline.Run(scan);
        }

        var (corrected, action, metal) = pipeline.Correct(scan);
        var plain = Reconstruct(scan.Sinogram, _projector);

        // Detail too fine for the working grid comes from a sinogram without the metal, or it would bring the finest streaks back.
        var bridged = corrected == scan.Image ? scan.Sinogram : Inpaint.Linear(scan.Sinogram, scan.Trace);
        var hu = PlainHu(bridged) + (corrected - scan.Reconstruct(bridged)).Resample(protocol.Grid);
        var kept = (metal ?? scan.Metal).ToImage(scan.Image.Grid).Resample(protocol.Grid).Where(share => share >= 0.5f);
        hu.CopyFrom(plain.Hu, kept);
        hu.CopyFrom(plain.Hu, plain.Padding!);
        return new SliceCorrection(hu, action ?? pipeline.Name, scan.Streaks.Before, scan.Streaks.Measure(corrected))
        {
            Regions = RegionFinder.Find(plain, hu, kept),
        };
    }

    private CtSlice Reconstruct(Sinogram sinogram, Projector projector)
    {
        var (image, outside) = (projector.Reconstruct(sinogram), ScanField.Outside(protocol.Geometry, projector.Grid));
        image.Fill(outside, Attenuation.Air);
        return new CtSlice(image.Map(Attenuation.ToHu), outside);
    }
}

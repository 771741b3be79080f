using System.Numerics.Tensors;
using MarNode.Correction.Catalog;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Pipelines;

/// <summary>Frequency split MAR (Meyer et al. 2012): NMAR, with the original's fine detail restored near metal.</summary>
internal sealed class FrequencySplitPipeline(OptionValues options) : ImagePipeline
{
    private static readonly NumberOption Split = new("SplitMm", "The σ of the Gaussian that parts low from high frequencies.", 1.25, 0.1, 10);
    private static readonly NumberOption Reach = new("ReachMm", "The σ of the Gaussian that spreads the metal into a weight for the original's detail.", 10, 1, 100);

    public static PipelineDefinition Definition { get; } = new(
        "fsmar",
        "NMAR with the original's high frequencies restored near metal (Meyer et al. 2012).",
        [Split, Reach, .. NmarPipeline.Definition.Options],
        options => new FrequencySplitPipeline(options));

    internal override Repair Repair(MetalScan scan) =>
        new NmarPipeline(options).Repair(scan) with { Finish = RestoreDetail };

    private Corrected RestoreDetail(MetalSlice slice, Image corrected)
    {
        var removed = slice.Image - corrected;
        removed.Fill(slice.Metal, 0);

        // Low(NMAR) + W·High(original) + (1 − W)·High(NMAR) is NMAR + W·High(original − NMAR).
        var detail = removed - Smooth(removed, options.Get(Split));
        var weight = Smooth(slice.Metal.ToImage(corrected.Grid), options.Get(Reach)).Pixels;
        TensorPrimitives.Divide(weight, Math.Max(TensorPrimitives.Max(weight), float.Epsilon), weight);
        TensorPrimitives.Multiply(detail.Pixels, weight, detail.Pixels);
        return corrected + detail;
    }

    private static Image Smooth(Image image, double sigmaMm) => Blur.Gaussian(image, Math.Min(sigmaMm / image.PixelMm, image.Width));
}

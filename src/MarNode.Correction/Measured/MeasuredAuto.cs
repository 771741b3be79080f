using System.Numerics.Tensors;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Steps;

namespace MarNode.Correction.Measured;

/// <summary>
/// <c>auto</c> for measured data. <c>auto</c> reads only the image, in which too few views or too coarse pixels turn dense metal into
/// streaks that no ray explains. In the sinogram those stay within the trace, so one step of inpainting is added to it.
/// </summary>
internal sealed class MeasuredAuto(Pipeline auto) : Pipeline
{
    /// <summary>Metal that attenuates like more than 220 mm of water leaves under 1.5% of a ray, and little worth keeping.</summary>
    private const float Opaque = 220 * Attenuation.Water;

    private const double PriorBlurPixels = 1;

    /// <summary>The pipeline to run on measured data in place of the given one.</summary>
    public static Pipeline For(Pipeline pipeline) => pipeline is AutoPipeline ? new MeasuredAuto(pipeline) { Name = pipeline.Name } : pipeline;

    internal override Corrected Correct(MetalScan scan)
    {
        var corrected = IsOpaque(scan) ? InpaintFirst(scan) : InpaintLast(scan);
        return scan.Streaks.Measure(corrected.Image) < scan.Streaks.Before ? corrected : new Corrected(scan.Image, "unchanged: no correction lowered the streaks");
    }

    /// <summary>Judges by the densest ray of the median view.</summary>
    private static bool IsOpaque(MetalScan scan)
    {
        var metal = scan.Sinogram - Inpaint.Linear(scan.Sinogram, scan.Trace);
        return Enumerable.Range(0, metal.Views).Select(view => TensorPrimitives.Max(metal.View(view))).Order().ElementAt(metal.Views / 2) > Opaque;
    }

    private Corrected InpaintFirst(MetalScan scan)
    {
        var inpainted = scan.ToHu(NmarPipeline.Definition.Create([]).Correct(scan).Image);
        var refined = new MetalScan(scan.Slice with { Hu = inpainted }, scan.Metal, scan.Projector);
        var (image, action, _) = new AutoPipeline(withNetwork: false).Correct(refined);
        var note = auto.WeightsHash is null ? "" : " (without the network: it was not trained on inpainted images)";
        return new Corrected(image, image == refined.Image ? "trace inpainted" : $"trace inpainted, then {action}{note}");
    }

    private Corrected InpaintLast(MetalScan scan)
    {
        var (image, action, _) = auto.Correct(scan);
        if (image == scan.Image)
        {
            return new Corrected(image, action);
        }

        DarkLobes.Mend(image, scan, () => NmarPipeline.Definition.Create([]).Correct(scan).Image);
        image.Fill(scan.Metal.Dilate(MetalTrace.RimPixels), Attenuation.Water);
        var prior = scan.Project(Blur.Gaussian(image, PriorBlurPixels));
        return new Corrected(scan.Reconstruct(Inpaint.Guided(scan.Sinogram, prior, scan.Trace)), $"{action}, then trace inpainted from that");
    }
}

using System.Numerics.Tensors;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Steps;
using MarNode.Correction.Volumes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// <c>auto</c> for measured data. <c>auto</c> reads only the image, in which too few views or too coarse pixels turn dense metal into
/// streaks that no ray explains. In the sinogram those stay within the trace, so one step of inpainting is added to it.
/// </summary>
internal sealed class MeasuredAuto(Pipeline auto) : Pipeline, IVolumePipeline
{
    /// <summary>Metal that attenuates like more than 220 mm of water leaves under 1.5% of a ray, and little worth keeping.</summary>
    private const float Opaque = 220 * Attenuation.Water;

    private const double PriorBlurPixels = 1;

    /// <summary>Above bone, and so metal if the next slice has some in the same place.</summary>
    private const float TipHu = 1500;

    private const int SampledViews = 64;

    /// <summary>The pipeline to run on measured data in place of the given one.</summary>
    public static Pipeline For(Pipeline pipeline) => pipeline is AutoPipeline ? new MeasuredAuto(pipeline) { Name = pipeline.Name } : pipeline;

    /// <summary>In three dimensions the corrected slices are always a prior, since a streak may come from metal in another slice.</summary>
    public VolumeRepair Repair(MetalVolume scan)
    {
        auto.Prepare();
        var peaks = scan.Sample(SampledViews).Select(rows => TensorPrimitives.Max((rows.Measured - Inpaint.Linear(rows.Measured, rows.Trace)).Values));
        var isOpaque = IsOpaque([.. peaks]);
        var plane = scan.Image.Grid.Plane;
        var projector = ParallelGeometry.Covering(plane).CreateProjector(plane);
        var outside = plane.Beyond(new ConeCoverage(scan.Cone).FieldRadiusMm);
        var nmar = (IVolumePipeline)NmarPipeline.Definition.Create([]);
        var prior = scan.Transform(scan.Reconstruct(nmar.Repair(scan).Change), (inpainted, index) =>
        {
            var slice = new MetalScan(new CtSlice(Attenuation.ToHu(scan.Image.Slices[index]), outside), scan.Metal[index], projector);
            var image = slice.Metal.IsEmpty ? inpainted : isOpaque ? Refine(slice, inpainted).Image : FromImage(slice, inpainted);

            // The tip of metal in the next slice may stay below the threshold here, and must not enter the prior.
            var beside = scan.Metal[Math.Max(index - 1, 0)].Or(scan.Metal[Math.Min(index + 1, scan.Metal.Length - 1)]);
            var tips = beside.And(image.AtLeast(Attenuation.FromHu(TipHu)));
            return TissuePrior.WithoutMetal(image, slice.Metal.Or(tips));
        });
        var action = isOpaque ? "trace inpainted, refined without the network, and inpainted from that" : "corrected slice by slice, then trace inpainted from that";
        return new VolumeRepair(scan.Change(prior, Inpaint.Guided), action) { IsChecked = true };

        Image FromImage(MetalScan slice, Image inpainted)
        {
            var image = auto.Correct(slice).Image.Clone();
            DarkLobes.Mend(image, slice, () => inpainted);
            return image;
        }
    }

    internal override Corrected Correct(MetalScan scan)
    {
        var corrected = IsOpaque(scan) ? InpaintFirst(scan) : InpaintLast(scan);
        return scan.Streaks.Measure(corrected.Image) < scan.Streaks.Before ? corrected : new Corrected(scan.Image, "unchanged: no correction lowered the streaks");
    }

    private static bool IsOpaque(MetalScan scan)
    {
        var metal = scan.Sinogram - Inpaint.Linear(scan.Sinogram, scan.Trace);
        return IsOpaque([.. Enumerable.Range(0, metal.Views).Select(view => TensorPrimitives.Max(metal.View(view)))]);
    }

    /// <summary>Judges by the median of what the metal adds to each view's densest ray.</summary>
    private static bool IsOpaque(float[] peaks) => peaks.Order().ElementAtOrDefault(peaks.Length / 2) > Opaque;

    /// <summary>The networks never saw an inpainted image, so physics alone refines one.</summary>
    private static (Image Image, string? Action) Refine(MetalScan scan, Image inpainted)
    {
        var refined = new MetalScan(scan.Slice with { Hu = scan.ToHu(inpainted) }, scan.Metal, scan.Projector);
        var (image, action, _) = new AutoPipeline(withNetwork: false).Correct(refined);
        return (image, image == refined.Image ? null : action);
    }

    private Corrected InpaintFirst(MetalScan scan)
    {
        var (image, action) = Refine(scan, NmarPipeline.Definition.Create([]).Correct(scan).Image);
        var note = auto.WeightsHash is null ? "" : " (without the network: it was not trained on inpainted images)";
        return new Corrected(image, action is null ? "trace inpainted" : $"trace inpainted, then {action}{note}");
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

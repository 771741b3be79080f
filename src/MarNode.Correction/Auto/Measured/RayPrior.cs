using System.Numerics.Tensors;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// The tissue of a slice, whose rays stand in for those through metal. It comes from corrections of the slice's image,
/// as far as the rays beside the metal bear them out.
/// </summary>
/// <param name="slice">The uncorrected slice.</param>
/// <param name="inpainted">The same from the rays beside the metal alone.</param>
internal sealed class RayPrior(MetalSlice slice, Image inpainted)
{
    /// <summary>
    /// An estimate's weight falls by e for each such share that its streak level lies above the lowest.
    /// </summary>
    private const double LevelStep = 0.004;

    /// <summary>
    /// Inpainting also smooths by erasing anatomy, so its streak level counts as this much higher: less where the
    /// metal hid that anatomy anyway.
    /// </summary>
    private const double ClearHandicap = 1.25, OpaqueHandicap = 1.1;

    /// <summary>
    /// Between these ratios of the streak levels after and before inpainting from it, a prior goes from kept to
    /// replaced.
    /// </summary>
    private const double BorneOut = 1.02, Refuted = 1.15;

    private const double SkinPixels = 2;

    /// <summary>The networks never saw an inpainted image.</summary>
    private static readonly ImagePipeline WeightFree =
        AutoPipeline.Definition.Create([KeyValuePair.Create("Network", "off")]).ForImages!;

    /// <summary>For a slice whose streaks all come from metal in others.</summary>
    public Image BesideMetal() => Mix(slice.Image, inpainted, ShareOf(inpainted, slice.Image, ClearHandicap));

    /// <summary>
    /// An extended scale shows how much of a pixel a wire fills. A clipped one shows a thick implant as uniform, which
    /// it is. Either can give the better correction, and so can inpainting where the metal is opaque.
    /// </summary>
    public Image From(Image extended, Image clipped, bool isOpaque)
    {
        var fromImage = Mix(extended, clipped, ShareOf(clipped, extended, 1));
        var inpaintedShare = isOpaque ? ShareOf(inpainted, fromImage, OpaqueHandicap) : 0;
        var tissue = Mix(fromImage, inpainted, inpaintedShare);
        DarkLobes.Mend(tissue, slice, inpainted);
        ClearAir(tissue);
        tissue = TissuePrior.WithoutMetal(tissue, slice.Metal);

        // Inpainting from the truth gives the truth again. What a correction has invented contradicts the rays beside
        // the metal, and turns into streaks along the trace's edge. Those lie in the trace, where physics finds them.
        WorkLoops.LimitGarbage();
        var trial = InpaintFrom(tissue);
        var growth = Level(trial) / Level(tissue);
        var doubt = (float)Math.Clamp((growth - BorneOut) / (Refuted - BorneOut), inpaintedShare, 1);
        return doubt < 0.01f ? tissue : Mix(tissue, Refine(trial), doubt);
    }

    private static Image Mix(Image one, Image other, float share)
    {
        var mixed = new Image(one.Grid);
        TensorPrimitives.Lerp<float>(one.Pixels, other.Pixels, share, mixed.Pixels);
        return mixed;
    }

    private double Level(Image image) => slice.Streaks.Measure(image) + LogGradient.FlatHu;

    /// <summary>Of two estimates, the one with fewer streaks counts for more.</summary>
    private float ShareOf(Image estimate, Image rival, double handicap) =>
        (float)(1 / (1 + Math.Pow(handicap * Level(estimate) / Level(rival), 1 / LevelStep)));

    /// <summary>A correction of the image leaves the streaks in the air, and a prior must not project them.</summary>
    private void ClearAir(Image tissue)
    {
        var flesh = inpainted.BlurredAbove(SkinPixels, Attenuation.Water / 2).Dilate(SkinPixels);
        foreach (var i in flesh.Or(flesh.Holes()).Invert().Indices())
        {
            tissue.Pixels[i] = float.MinMagnitude(tissue.Pixels[i], inpainted.Pixels[i]);
        }
    }

    /// <summary>In the slice's own plane, where the inpainted image stands for the rays beside the metal.</summary>
    private Image InpaintFrom(Image tissue)
    {
        var projector = ParallelGeometry.Covering(tissue.Grid).CreateProjector(tissue.Grid);
        var trace = MetalTrace.Of(slice.Metal.Dilate(MetalTrace.RimPixels), projector);
        var difference = projector.Project(tissue - inpainted);
        return inpainted + projector.Reconstruct(difference - Inpaint.Linear(difference, trace));
    }

    private Image Refine(Image image)
    {
        var withMetal = slice.Slice with { Hu = slice.PutMetalBack(image, "").Hu };
        var refined = WeightFree.Correct(new MetalSlice(withMetal, slice.Metal));
        return TissuePrior.WithoutMetal(Attenuation.Of(withMetal with { Hu = refined.Hu }), slice.Metal);
    }
}

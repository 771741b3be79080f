using System.Collections.Concurrent;
using System.Numerics.Tensors;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// <c>auto</c> on measured rays. Each slice is first corrected as an image, and then serves as the prior of
/// <see cref="RayMending"/>. That keeps every ray beside the metal as measured, and removes what no image can explain:
/// the aliasing of too few views, and the streaks of metal in other slices. An instance serves one scan.
/// </summary>
/// <param name="fromImage">Corrects a slice from its pixels alone.</param>
internal sealed class RayMethod(Func<MetalSlice, Corrected> fromImage)
{
    private const float TwelveBitFloorHu = -1024, TwelveBitCeilingHu = 3071;

    /// <summary>
    /// An estimate's weight falls by e for each such share that its streak level lies above the lowest.
    /// </summary>
    private const double LevelStep = 0.004;

    /// <summary>
    /// Inpainting also smooths by erasing anatomy, so its streak level counts as this much higher: less where the
    /// metal hid that anatomy anyway.
    /// </summary>
    private const double ThinHandicap = 1.25, OpaqueHandicap = 1.06;

    /// <summary>Metal that attenuates like more than 220 mm of water leaves under 1.5% of a ray.</summary>
    private const float Opaque = 220 * Attenuation.Water;

    /// <summary>
    /// An image's correction has failed, rim and all, if it leaves so many times the streaks of the rays'.
    /// </summary>
    private const double Failed = 2;

    private const double SkinPixels = 2;

    /// <summary>Above bone, and so metal if the next slice has some in the same place.</summary>
    private const float TipHu = 1500;

    private readonly ConcurrentDictionary<CtSlice, MetalRim> _rims = new();

    public Repair Repair(MetalScan scan)
    {
        var inpainting = NmarPipeline.Definition.Create([]).Repair(scan).Change;
        var handicap = IsOpaque(scan.Trace, inpainting) ? OpaqueHandicap : ThinHandicap;
        var prior = scan.Prior(inpainting, (slice, inpainted, index) =>
            WithoutMetal(EstimateTissue(slice, inpainted, handicap), scan.Metal, index));
        var change = RayMending.Change(scan, prior);
        var usual = _rims[scan.Slices[scan.MetalSlices.First]];
        return new Repair(change) { Finish = (slice, mended) => Finish(slice, mended, usual) };
    }

    /// <summary>Goes by the median of what inpainting takes from each view's densest ray.</summary>
    private static bool IsOpaque(RaySet trace, RayValues inpainting)
    {
        var rays = new float[trace.Geometry.RaysPerView];
        return trace.Views.Length / 2 < trace.Views.Count(view =>
        {
            inpainting.Read(view, 0, rays);
            return -TensorPrimitives.Min<float>(rays) > Opaque;
        });
    }

    /// <summary>
    /// The tip of metal in the next slice may stay below the threshold here, and must not enter the prior.
    /// </summary>
    private static Image WithoutMetal(Image tissue, Mask[] metal, int slice)
    {
        var beside = metal[Math.Max(slice - 1, 0)].Or(metal[Math.Min(slice + 1, metal.Length - 1)]);
        return TissuePrior.WithoutMetal(tissue, metal[slice].Or(beside.And(tissue.AtLeast(Attenuation.FromHu(TipHu)))));
    }

    /// <summary>A correction of the image leaves the streaks in the air, and a prior must not project them.</summary>
    private static void ClearAir(Image tissue, Image inpainted)
    {
        var flesh = inpainted.BlurredAbove(SkinPixels, Attenuation.Water / 2).Dilate(SkinPixels);
        foreach (var i in flesh.Or(flesh.Holes()).Invert().Indices())
        {
            tissue.Pixels[i] = float.MinMagnitude(tissue.Pixels[i], inpainted.Pixels[i]);
        }
    }

    /// <summary>The mean of some estimates, in which those with fewer streaks count for more.</summary>
    private static Image Blend(StreakMeter streaks, params (Image Image, double Handicap)[] estimates)
    {
        var levels = Array.ConvertAll(
            estimates, one => Math.Log(one.Handicap * (streaks.Measure(one.Image) + LogGradient.FlatHu)));
        var weights = Array.ConvertAll(levels, level => Math.Exp((levels.Min() - level) / LevelStep));
        var blend = new Image(estimates[0].Image.Grid);
        foreach (var (estimate, weight) in estimates.Zip(weights))
        {
            TensorPrimitives.MultiplyAdd(
                estimate.Image.Pixels, (float)(weight / weights.Sum()), blend.Pixels, blend.Pixels);
        }

        return blend;
    }

    /// <summary>
    /// An extended scale shows how much of a pixel a wire fills. A clipped one shows a thick implant as uniform, which
    /// it is. Either can give the better correction, and so can inpainting where the metal is opaque.
    /// </summary>
    private Image EstimateTissue(MetalSlice slice, Image inpainted, double handicap)
    {
        if (slice.Metal.IsEmpty)
        {
            return Blend(slice.Streaks, (slice.Image, 1), (inpainted, handicap));
        }

        var extended = FromImage(slice, slice.Slice.Hu);
        _rims[slice.Slice] = new MetalRim(slice, extended);
        var clipped = FromImage(slice, slice.Slice.Hu.Map(hu => Math.Clamp(hu, TwelveBitFloorHu, TwelveBitCeilingHu)));
        var tissue = Blend(slice.Streaks, (extended.Image, 1), (clipped.Image, 1), (inpainted, handicap));
        DarkLobes.Mend(tissue, slice, inpainted);
        ClearAir(tissue, inpainted);
        return tissue;
    }

    private Corrected FromImage(MetalSlice slice, Image hu) =>
        fromImage(new MetalSlice(slice.Slice with { Hu = hu }, slice.Detected));

    private Corrected Finish(MetalSlice slice, Image mended, MetalRim usual)
    {
        // A wanted slice has no rim yet if its pixels are not those that the prior was made on.
        var rim = slice.Metal.IsEmpty
            ? null
            : _rims.GetValueOrDefault(slice.Slice) ?? new MetalRim(slice, FromImage(slice, slice.Slice.Hu));
        var first = rim ?? usual;
        rim = rim?.StreaksHu <= Failed * slice.Streaks.Measure(mended) ? rim : null;
        rim?.DrawInto(mended);
        var action = first.Action is null
            ? "rays through metal mended"
            : $"{first.Action}, then rays through metal mended";
        var corrected = new Corrected(mended, action, rim?.Metal) { Estimate = rim?.Estimate };
        return slice.IfBetter(corrected) with { Settings = first.Settings };
    }
}

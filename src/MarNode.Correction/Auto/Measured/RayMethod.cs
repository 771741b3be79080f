using System.Collections.Concurrent;
using System.Numerics.Tensors;
using MarNode.Correction.Auto.Learned;
using MarNode.Correction.Detection;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// <c>auto</c> on measured rays. Each slice is first corrected as an image, which gives the <see cref="RayPrior"/> for
/// <see cref="RayMending"/>. That keeps every ray beside the metal as measured, and removes what no image can explain:
/// the aliasing of too few views, and the streaks of metal in other slices. An instance serves one scan.
/// </summary>
/// <param name="pipeline">The pipeline that this serves.</param>
/// <param name="learned">Its networks, if it has any.</param>
internal sealed class RayMethod(ImagePipeline pipeline, LearnedMethod? learned)
{
    private const float TwelveBitFloorHu = -1024, TwelveBitCeilingHu = 3071;

    /// <summary>Metal that attenuates like more than 220 mm of water leaves under 1.5% of a ray.</summary>
    private const float Opaque = 220 * Attenuation.Water;

    /// <summary>
    /// An image's correction has failed, rim and all, if it leaves so many times the streaks of the rays'.
    /// </summary>
    private const double Failed = 2;

    /// <summary>Small slabs leave memory for the networks, which take most of the time anyway.</summary>
    private const int SlabVoxels = 1 << 22;

    private readonly ConcurrentDictionary<int, MetalRim> _rims = new();

    public Repair Repair(MetalScan scan)
    {
        var small = scan with { Projector = scan.Projector with { SlabVoxels = SlabVoxels } };
        var change = RayMending.Change(small, rays => ProjectPrior(small, rays));
        var usual = _rims[scan.MetalSlices.First];
        return new Repair(change) { Finish = (slice, mended) => Finish(slice, mended, usual) };
    }

    private RayValues ProjectPrior(MetalScan scan, RaySet rays)
    {
        var inpainting = NmarPipeline.Definition.Create([]).Repair(scan).Change;
        var isOpaque = IsOpaque(scan.Trace, inpainting);
        var stack = new CtVolume(
            [.. scan.Metal.Select((_, index) => scan.Grid.ZMm(index))],
            [.. scan.Detected.Select(metal => SliceMetal.Of(metal, scan.Grid.Plane))],
            scan.Read);
        var extended = new AutoCorrection(pipeline, stack, learned);
        scan.ReleaseSlices?.Invoke();
        var tissue = scan.Projector.Project(scan.Prior(inpainting, EstimateTissue), rays);
        if (scan.Grid.Voxels > SlabVoxels)
        {
            Workspace.Trim();
            GC.Collect();
        }

        return tissue;

        Image EstimateTissue(MetalSlice slice, Image inpainted, int index)
        {
            var prior = new RayPrior(slice, inpainted);
            if (slice.Metal.IsEmpty)
            {
                return prior.BesideMetal();
            }

            var corrected = extended.Tissue(index, slice.Slice).Result;
            WorkLoops.LimitGarbage();
            _rims[index] = new MetalRim(slice, corrected);
            return prior.From(corrected.Image, Clipped(slice), isOpaque);
        }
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
    /// The slice's correction as a 12-bit image. It goes without neighbours, whose drafts would double the memory.
    /// </summary>
    private Image Clipped(MetalSlice slice)
    {
        var hu = slice.Slice.Hu.Map(hu => Math.Clamp(hu, TwelveBitFloorHu, TwelveBitCeilingHu));
        var corrected = AutoMethod.Correct(new MetalSlice(slice.Slice with { Hu = hu }, slice.Detected), learned);
        WorkLoops.LimitGarbage();
        return corrected.Image;
    }

    private Corrected Finish(MetalSlice slice, Image mended, MetalRim usual)
    {
        // A wanted slice has no rim yet if its pixels are not those that the prior was made on.
        var rim = slice.Metal.IsEmpty
            ? null
            : _rims.GetValueOrDefault(slice.InScan ?? -1)
                ?? new MetalRim(slice, AutoMethod.Correct(new(slice.Slice, slice.Detected), learned));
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

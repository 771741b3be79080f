using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Outlining;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>The wanted slices of a scan in three dimensions before any correction, and the metal that streaks them.</summary>
internal sealed class ImagedVolume
{
    private readonly ConeProjector _projector;
    private readonly ReconstructionKernel _kernel;
    private readonly Volume _plain;

    /// <summary>Reconstructs without looking for metal.</summary>
    /// <param name="views">On the <see cref="Attenuation"/> scale.</param>
    /// <param name="projector">The scan's geometry, and the wanted slices.</param>
    /// <param name="kernel">The reconstruction kernel.</param>
    public ImagedVolume(ViewSource views, ConeProjector projector, ReconstructionKernel kernel) =>
        (_projector, _kernel, _plain) = (projector, kernel, projector.Reconstruct(views, kernel));

    /// <summary>Also looks for metal, in the <see cref="WorkingVolume"/> with the given plane.</summary>
    public ImagedVolume(ViewSource views, ConeProjector projector, ReconstructionKernel kernel, ImageGrid plane, MetalDetector detector)
    {
        (_projector, _kernel) = (projector, kernel);
        var wanted = projector.Grid;
        var working = projector with { Grid = WorkingVolume.Around(wanted, plane, projector.Geometry) };
        var image = working.Reconstruct(views, kernel);
        _plain = plane == wanted.Plane && working.Grid.SliceSpacingMm == wanted.SliceSpacingMm
            ? image.Slab((int)Math.Round(working.Grid.SliceAt(wanted.FirstSliceMm)), wanted.Slices)
            : projector.Reconstruct(views, kernel);

        var outside = plane.Beyond(FieldRadiusMm);
        var candidates = projector.Loop.Make(image.Slices.Length, slice => detector.Examine(new CtSlice(Attenuation.ToHu(image.Slices[slice]), outside)));
        if (detector.Combine(candidates, working.Grid.SliceSpacingMm) is { HasMetal: true } found)
        {
            // Nothing clips these images, so bright streaks pass the detector's threshold along with the metal.
            var scan = new MetalVolume(image, [.. found.Slices.Select(slice => slice.ToMask())], views, working, kernel).Outlined(ChanVese.DefaultMu);
            var (first, count) = working.Grid.Between(Streaked(scan));
            Scan = scan.Slab(first, count);
        }
    }

    /// <summary>Null without metal.</summary>
    public MetalVolume? Scan { get; }

    /// <summary>The last rays of a view are not trusted.</summary>
    private double FieldRadiusMm => new ConeCoverage(_projector.Geometry).FieldRadiusMm - 2 * _projector.Geometry.ChannelMmAtAxis;

    /// <summary>A slice in HU. What the scan does not cover is air, and is its padding.</summary>
    public CtSlice Plain(int slice)
    {
        var radiusMm = Math.Min(FieldRadiusMm, new ConeCoverage(_projector.Geometry).RadiusMmAt(_plain.Grid.ZMm(slice)));
        var outside = _plain.Grid.Plane.Beyond(radiusMm);
        var hu = Attenuation.ToHu(_plain.Slices[slice]);
        hu.Fill(outside, Attenuation.ToHu(Attenuation.Air));
        return new CtSlice(hu, outside);
    }

    /// <summary>The metal at a slice's height, inside the image or not.</summary>
    public double MetalAreaMm2(int slice) => WorkingMetal(slice) is { } metal ? metal.Count * Math.Pow(Scan!.Image.Grid.Plane.PixelMm, 2) : 0;

    public StreakMeter Streaks(int slice) => new(Attenuation.FromHu(Plain(slice).Hu), MetalIn(slice));

    /// <summary>Runs a pipeline, and returns what gives each corrected slice.</summary>
    public Func<int, SliceCorrection> Correct(IVolumePipeline pipeline, string name)
    {
        var (first, count) = Scan is null ? (0, 0) : _plain.Grid.Between(Streaked(Scan));
        if (Scan is null || count == 0)
        {
            return Unchanged;
        }

        var repair = pipeline.Repair(Scan);
        var change = (_projector with { Grid = _plain.Grid.Slab(first, count) }).Reconstruct(repair.Change, _kernel);
        var (action, isChecked) = (repair.Action ?? name, repair.IsChecked);
        return slice => slice >= first && slice < first + count ? Apply(slice, change.Slices[slice - first], action, isChecked) : Unchanged(slice);
    }

    /// <summary>The heights that share rays with the metal.</summary>
    private static (double LowestMm, double HighestMm) Streaked(MetalVolume scan) => new ConeCoverage(scan.Cone)
        .LinkedTo(scan.Image.Grid.ZMm(scan.MetalSlices.First - 1), scan.Image.Grid.ZMm(scan.MetalSlices.Last + 1));

    private SliceCorrection Unchanged(int slice) => new(Plain(slice).Hu, "unchanged: no metal", 0, 0);

    private SliceCorrection Apply(int slice, Image change, string action, bool isChecked)
    {
        var plain = Plain(slice);
        var metal = MetalIn(slice);
        var hu = plain.Hu + change;
        hu.CopyFrom(plain.Hu, plain.Padding!);
        var streaks = new StreakMeter(Attenuation.FromHu(plain.Hu), metal);
        var after = streaks.Measure(Attenuation.FromHu(hu));
        if (isChecked && after >= streaks.Before)
        {
            (hu, action, after) = (plain.Hu, "unchanged: no correction lowered the streaks", streaks.Before);
        }
        else if (MetalAreaMm2(slice) == 0)
        {
            action += " (for metal in other slices)";
        }

        hu.CopyFrom(plain.Hu, metal);
        return new SliceCorrection(hu, action, streaks.Before, after) { Regions = MetalAreaMm2(slice) > 0 ? RegionFinder.Find(plain, hu, metal) : null };
    }

    private Mask? WorkingMetal(int slice) => Scan?.Metal.ElementAtOrDefault((int)Math.Round(Scan.Image.Grid.SliceAt(_plain.Grid.ZMm(slice))));

    private Mask MetalIn(int slice)
    {
        var plane = _plain.Grid.Plane;
        return WorkingMetal(slice) switch
        {
            null or { IsEmpty: true } => new Mask(plane.Width, plane.Height),
            var metal when Scan!.Image.Grid.Plane == plane => metal,
            var metal => metal.ToImage(Scan!.Image.Grid.Plane).Resample(plane).AtLeast(0.5f),
        };
    }
}

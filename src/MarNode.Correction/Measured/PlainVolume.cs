using MarNode.Correction.Detection;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// The wanted slices before any correction, and the metal that streaks them, inside the image or not.
/// </summary>
internal sealed class PlainVolume
{
    /// <summary>Bright pixels with this share of a working pixel's metal are metal in the wanted image.</summary>
    private const float LeastMetalShare = 0.1f;

    private readonly ScanProjector _projector;
    private readonly Func<int, CtSlice> _read;
    private readonly bool _sharesSlices;
    private readonly float _thresholdHu;

    /// <summary>Reconstructs without looking for metal.</summary>
    public PlainVolume(ViewSource rays, ScanProjector projector)
    {
        _projector = projector;
        _read = new PlainSlices(rays, projector).Read;
    }

    /// <summary>Also looks for metal, in the <see cref="WorkingVolume"/> with the given plane.</summary>
    public PlainVolume(
        ViewSource rays, ScanProjector projector, ImageGrid plane, MetalDetector detector, Func<int, MetalScan?> neighbour)
    {
        _projector = projector;
        _thresholdHu = (float)detector.ThresholdHu;
        var working = projector.On(WorkingVolume.Around(Grid, plane, projector.Geometry));
        var slices = new PlainSlices(rays, working);
        _sharesSlices = plane == Grid.Plane && working.Grid.SliceSpacingMm == Grid.SliceSpacingMm;
        var wanted = _sharesSlices ? slices : new PlainSlices(rays, projector);
        var below = _sharesSlices ? (int)Math.Round(working.Grid.SliceAt(Grid.FirstSliceMm)) : 0;
        _read = slice => wanted.Read(below + slice);
        var candidates = projector.Loop.Make(working.Grid.Slices, slice => detector.Examine(slices.Read(slice)));
        var metal = detector.Combine(candidates, working.Grid.SliceSpacingMm).Slices.Select(slice => slice.ToMask());
        Scan = new MetalScan(slices.Read, [.. metal], rays, working)
        {
            Neighbour = neighbour,
            ReleaseSlices = (Action)slices.Release + wanted.Release,
        };
        if (Scan.HasMetal)
        {
            // Nothing clips these images, so bright streaks pass the detector's threshold along with the metal.
            var outlined = MetalContours.Outline(Scan, ChanVese.DefaultMu);
            var (first, count) = Streaked(outlined, working.Grid);
            Scan = outlined.Slab(first, count);
        }
    }

    /// <summary>The slices that share rays with the metal; null if none was looked for.</summary>
    public MetalScan? Scan { get; }

    private VolumeGrid Grid => _projector.Grid;

    private ConeCoverage Coverage => new(_projector.Geometry);

    public MetalSlice this[int slice] => WithMetal(Covered(slice), slice);

    /// <summary>The metal at a slice's height, inside the image or not.</summary>
    public double MetalAreaMm2(int slice) =>
        AtHeightOf(slice, Scan?.Metal) is { } metal ? metal.Count * Math.Pow(Scan!.Grid.Plane.PixelMm, 2) : 0;

    public IEnumerable<string> Warnings(int slice)
    {
        if (Coverage.RadiusMmAt(
            Grid.ZMm(slice)) < Coverage.RadiusMmOf(Grid.Plane) - _projector.Geometry.ChannelMmAtAxis)
        {
            yield return "The scan covers only the middle of this slice, and the rest is drawn as air.";
        }
    }

    /// <summary>Runs a pipeline, if there is one, and hands on each slice from the loop's threads.</summary>
    public void Correct(Pipeline? pipeline, Action<int, SliceCorrection> take)
    {
        var (first, count) = Scan is { HasMetal: true } ? Streaked(Scan, Grid) : (0, 0);
        if (pipeline is not null && count > 0)
        {
            pipeline.Prepare();
            var repair = pipeline.Repair(Scan!);
            _projector.On(Grid.Slab(first, count)).Reconstruct(
                repair.Change.Read, (index, change) =>
                    take(first + index, Apply(repair, first + index, change, pipeline)));
        }

        _projector.Loop(Grid.Slices - count, index =>
        {
            var slice = index < first ? index : index + count;
            take(slice, pipeline?.WithoutMetal(Covered(slice))
                ?? new SliceCorrection(Covered(slice).Hu, "plain FBP", 0, 0));
        });
    }

    /// <summary>The slices of a grid that share rays with the metal.</summary>
    private static (int First, int Count) Streaked(MetalScan scan, VolumeGrid grid)
    {
        var (first, last) = scan.MetalSlices;
        var coverage = new ConeCoverage(scan.Projector.Geometry);
        return grid.Between(coverage.LinkedTo(scan.Grid.ZMm(first - 1), scan.Grid.ZMm(last + 1)));
    }

    private SliceCorrection Apply(Repair repair, int slice, Image change, Pipeline pipeline)
    {
        var plain = this[slice];
        var metal = repair.Metal is null ? null : InImage(AtHeightOf(slice, repair.Metal), plain.Slice);
        var result = repair.Apply(plain, change, metal, pipeline.Name);
        return MetalAreaMm2(slice) > 0
            ? result
            : result with { Action = $"{result.Action} (for metal in other slices)", Regions = null };
    }

    /// <summary>Towards the ends of a scan, only the middle of a slice is covered.</summary>
    private CtSlice Covered(int slice)
    {
        if (IsWhole(slice))
        {
            return _read(slice);
        }

        var covered = new CtSlice(_read(slice).Hu.Clone(), Grid.Plane.Beyond(Coverage.RadiusMmAt(Grid.ZMm(slice))));
        covered.Hu.Fill(covered.Padding!, Attenuation.ToHu(Attenuation.Air));
        return covered;
    }

    private bool IsWhole(int slice) => Coverage.RadiusMmAt(Grid.ZMm(slice)) >= PlainSlices.FieldRadiusMm(_projector.Geometry);

    private MetalSlice WithMetal(CtSlice image, int slice) => new(image, InImage(AtHeightOf(slice, Scan?.Metal), image))
    {
        Detected = InImage(AtHeightOf(slice, Scan?.Detected), image),
        InScan = _sharesSlices && IsWhole(slice) ? InScan(slice) : null,
    };

    private int InScan(int slice) => (int)Math.Round(Scan!.Grid.SliceAt(Grid.ZMm(slice)));

    private Mask? AtHeightOf(int slice, Mask[]? working) => working?.ElementAtOrDefault(InScan(slice));

    private Mask InImage(Mask? working, CtSlice image) => working switch
    {
        null or { IsEmpty: true } => new Mask(Grid.Plane.Width, Grid.Plane.Height),
        _ when Scan!.Grid.Plane == Grid.Plane => working,
        _ => working.ToImage(Scan.Grid.Plane).Resample(Grid.Plane).AtLeast(LeastMetalShare)
            .And(image.Hu.AtLeast(_thresholdHu)),
    };
}

using MarNode.Correction.Detection;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Rays;
using MarNode.Correction.Spectral;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// The way from measured rays to images, for every geometry and pipeline: check the views, reconstruct, find the
/// metal, let the pipeline change the rays, reconstruct that change, and put the metal back. It takes one of the
/// scan's <see cref="ScanProtocol.Parts"/> at a time, and may serve many threads.
/// </summary>
internal sealed class ScanReconstructor
{
    private readonly MeasuredScan _scan;
    private readonly Pipeline? _pipeline;
    private readonly MetalDetector _detector;
    private readonly ScanEnergies _energies;
    private readonly ScanProjector _projector;

    /// <summary>Checking a volume takes a pass over all of its file, so that is done once.</summary>
    private MeasuredViews? _checkedVolume;

    /// <param name="scan">The projections.</param>
    /// <param name="pipeline">The correction, or null for plain FBP.</param>
    /// <param name="detector">Finds the metal.</param>
    /// <exception cref="ProjectionDataException">The pipeline or the calibration does not suit the scan.</exception>
    public ScanReconstructor(MeasuredScan scan, Pipeline? pipeline, MetalDetector detector)
    {
        _scan = StandardOrder.Of(scan);
        _pipeline = pipeline;
        _detector = detector;
        _energies = new ScanEnergies(_scan, pipeline);
        _projector = _scan.Protocol.CreateProjector();
        Kev = _energies.Monochromator is { } monochromator ? monochromator.Kev ?? BestKev(monochromator) : null;
    }

    public ScanProtocol Protocol => _scan.Protocol;

    /// <summary>The energy of every slice, if the images are monochromatic.</summary>
    public int? Kev { get; }

    /// <summary>Reads and checks a part's views, at a fraction of the cost of its images.</summary>
    /// <exception cref="ProjectionDataException">They cannot give a true image.</exception>
    public MeasuredViews Check(int part, WorkLoop loop)
    {
        var views = _checkedVolume ?? new MeasuredViews(_scan, part, _energies, loop);
        _checkedVolume = Protocol.SlicesPerPart > 1 ? views : null;
        return views;
    }

    /// <summary>Hands on each slice of a part with its number in the scan, from the loop's threads.</summary>
    /// <exception cref="ProjectionDataException">The part's views cannot give a true image.</exception>
    public void Reconstruct(int part, WorkLoop loop, Action<int, ReconstructedSlice> take)
    {
        var views = Check(part, loop);
        var projector = _projector with { Loop = loop.Tidy() };
        var warnings = views.Warnings.ToList();
        var plain = _pipeline is null
            ? new PlainVolume(views.Conventional(loop), projector)
            : Examine(part, views, projector);
        void Take(int slice, SliceCorrection result) => take(
            part * Protocol.SlicesPerPart + slice,
            new ReconstructedSlice(result, plain.MetalAreaMm2(slice), [.. warnings, .. plain.Warnings(slice)]));

        if (_energies.Monochromator is not { } monochromator)
        {
            plain.Correct(_pipeline, Take);
            return;
        }

        // The conventional slices then only tell where the metal is, and how strong its streaks were.
        var rays = views.Monochromatic(monochromator, Kev!.Value, loop);
        var needsRepair = monochromator.NeedsRepair(
            monochromator.Decompose(views.Densest), plain.Scan!.HasMetal, warnings);
        var volume = needsRepair ? Examine(views, rays, projector) : new PlainVolume(rays, projector);
        volume.Correct(monochromator.Method, (slice, result) =>
        {
            var streaks = plain[slice].Streaks;
            Take(slice, result with
            {
                Action = monochromator.Action(Kev.Value, needsRepair),
                Settings = monochromator.Method.Settings,
                StreaksBeforeHu = streaks.Before,
                StreaksAfterHu = streaks.Measure(Attenuation.FromHu(result.Hu)),
            });
        });
    }

    private PlainVolume Examine(int part, MeasuredViews views, ScanProjector projector)
    {
        return Examine(views, views.Conventional(projector.Loop), projector, Neighbour);

        MetalScan? Neighbour(int steps) => part + steps is var other and >= 0 && other < Protocol.Parts
            ? Examine(other, Check(other, WorkLoops.OnThisThread), _projector).Scan
            : null;
    }

    private PlainVolume Examine(
        MeasuredViews views, ViewSource rays, ScanProjector projector, Func<int, MetalScan?>? neighbour = null) =>
        new(rays, projector, views.WorkingPlane(), _detector, neighbour ?? (_ => null));

    /// <summary>Tries energies on the slice with the densest rays.</summary>
    private int BestKev(Monochromator monochromator)
    {
        var views = Check(_scan.DensestPart(), WorkLoops.OnThisThread);
        var grid = _projector.Grid;
        var zMm = Math.Clamp(views.DensestMm, grid.FirstSliceMm, grid.ZMm(grid.Slices - 1));
        var projector = _projector.On(_projector.Geometry.SliceAt(views.WorkingPlane(), zMm));
        Image At(int kev) => projector.Reconstruct(views.Monochromatic(monochromator, kev, projector.Loop))[0];

        var hardest = At(MonochromaticPipeline.HighestKev);
        var streaks = new StreakMeter(hardest, hardest.AtLeast(Attenuation.FromHu((float)_detector.ThresholdHu)));
        return monochromator.KevWithFewestStreaks(hardest, At(MonochromaticPipeline.LowestKev), streaks);
    }
}

using MarNode.Correction.Catalog;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Pipelines;
using MarNode.Correction.Spectral;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>Reconstructs cone beams and helices, and slices whose own sinograms are short scans: each of those is a scan with one row.</summary>
internal sealed class ConeReconstructor : IReconstructor
{
    private readonly MeasuredScan _scan;
    private readonly Pipeline? _pipeline;
    private readonly MetalDetector _detector;
    private readonly ScanEnergies _energies;
    private readonly Lazy<MeasuredViews> _wholeScan;
    private readonly Lock _making = new();
    private Func<int, ReconstructedSlice>? _volume;

    public ConeReconstructor(MeasuredScan scan, Pipeline? pipeline, MetalDetector detector)
    {
        if (scan is { Protocol.IsOneScan: true, Views: [] })
        {
            throw new ArgumentException("A scan with rows must come from SinogramFile.Open or RawDataObject.Open.", nameof(scan));
        }

        _scan = scan;
        _pipeline = pipeline is null ? null : MeasuredAuto.For(pipeline);
        _detector = detector;
        _energies = new ScanEnergies(scan, pipeline);
        if (_pipeline is not (null or IVolumePipeline or MonochromaticPipeline))
        {
            var others = PipelineCatalog.All.Where(other => MeasuredAuto.For(other.Create([])) is IVolumePipeline).Select(other => other.Name);
            throw new ProjectionDataException(
                $"Pipeline '{_pipeline.Name}' cannot correct cone beams, short scans or helices. Choose one of {string.Join(", ", others)}.");
        }

        _wholeScan = new Lazy<MeasuredViews>(() => Checked(scan.Views));
        Kev = _energies.Monochromator is { } monochromator ? monochromator.Kev ?? KevWithFewestStreaks(monochromator) : null;
    }

    public int? Kev { get; }

    private ScanProtocol Protocol => _scan.Protocol;

    public void Check(int slice) => ViewsOf(slice);

    public void Prepare(WorkLoop loop)
    {
        if (Protocol.IsOneScan)
        {
            using var scope = _making.EnterScope();
            _volume ??= Make(_wholeScan.Value, Protocol.VolumeGrid, loop);
        }
    }

    public ReconstructedSlice Reconstruct(int slice)
    {
        Prepare(WorkLoops.OnAllCores);
        return _volume?.Invoke(slice) ?? Make(ViewsOf(slice), OneSlice(Protocol.Grid, 0), WorkLoops.OnThisThread)(0);
    }

    private VolumeGrid OneSlice(ImageGrid plane, double zMm) => new(plane, 1, zMm, Protocol.Cone!.RowMmAtAxis);

    private MeasuredViews ViewsOf(int slice)
    {
        static ViewSource OneRow(Sinogram sinogram) => (view, _, values) => sinogram.View(view).CopyTo(values);

        return Protocol.IsOneScan ? _wholeScan.Value : Checked([.. Enumerable.Range(0, Protocol.BinCount).Select(bin => OneRow(_scan.Read(slice, bin)))]);
    }

    private MeasuredViews Checked(IReadOnlyList<ViewSource> bins)
    {
        var views = new MeasuredViews(Protocol.Cone!, bins, _energies);
        _energies.Monochromator?.DecomposeChecked(views.Densest);
        return views;
    }

    private Func<int, ReconstructedSlice> Make(MeasuredViews views, VolumeGrid grid, WorkLoop loop)
    {
        var projector = new ConeProjector(views.Cone, grid) { Loop = loop };
        var warnings = _energies.Warnings(views.Densest);
        ImagedVolume Plain(ViewSource source) => new(source, projector, Protocol.Kernel);
        ImagedVolume Examined(ViewSource source) => new(source, projector, Protocol.Kernel, views.WorkingPlane(Protocol), _detector);

        var conventional = _pipeline is null ? Plain(views.Conventional) : Examined(views.Conventional);
        var results = (_pipeline, _energies.Monochromator) switch
        {
            (_, { } monochromator) => Monochromatic(monochromator),
            (IVolumePipeline method, _) => conventional.Correct(method, _pipeline.Name),
            _ => slice => new SliceCorrection(conventional.Plain(slice).Hu, "plain FBP", 0, 0),
        };
        return slice => new ReconstructedSlice(results(slice), conventional.MetalAreaMm2(slice), [.. warnings, .. Uncovered(grid, slice)]);

        Func<int, SliceCorrection> Monochromatic(Monochromator monochromator)
        {
            var source = views.Monochromatic(monochromator, Kev!.Value);
            var needsRepair = monochromator.NeedsRepair(monochromator.Decompose(views.Densest), conventional.Scan is not null, warnings);
            var action = monochromator.Action(Kev.Value, needsRepair);
            if (needsRepair)
            {
                var repaired = Examined(source).Correct((IVolumePipeline)Monochromator.Repair, action);
                return slice => repaired(slice) with { Action = action, StreaksBeforeHu = conventional.Streaks(slice).Before };
            }

            var plain = Plain(source);
            return slice =>
            {
                var (hu, streaks) = (plain.Plain(slice).Hu, conventional.Streaks(slice));
                return new SliceCorrection(hu, action, streaks.Before, streaks.Measure(Attenuation.FromHu(hu)));
            };
        }
    }

    private IEnumerable<string> Uncovered(VolumeGrid grid, int slice)
    {
        var coverage = new ConeCoverage(Protocol.Cone!);
        if (coverage.RadiusMmAt(grid.ZMm(slice)) < coverage.RadiusMmOf(grid.Plane) - Protocol.Cone!.ChannelMmAtAxis)
        {
            yield return "The scan covers only the middle of this slice, and the rest is drawn as air.";
        }
    }

    /// <summary>Tries energies on the slice with the densest rays.</summary>
    private int KevWithFewestStreaks(Monochromator monochromator)
    {
        var views = ViewsOf(Protocol.IsOneScan ? 0 : _scan.DensestSlice());
        var grid = Protocol.VolumeGrid;
        var zMm = Protocol.IsOneScan ? Math.Clamp(views.DensestMm, grid.FirstSliceMm, grid.ZMm(grid.Slices - 1)) : 0;
        var projector = new ConeProjector(views.Cone, OneSlice(views.WorkingPlane(Protocol), zMm)) { Loop = WorkLoops.OnThisThread };
        Image At(int kev) => projector.Reconstruct(views.Monochromatic(monochromator, kev), Protocol.Kernel).Slices[0];

        var hardest = At(MonochromaticPipeline.HighestKev);
        var metal = hardest.AtLeast(Attenuation.FromHu((float)_detector.ThresholdHu));
        return monochromator.KevWithFewestStreaks(hardest, At(MonochromaticPipeline.LowestKev), new StreakMeter(hardest, metal));
    }
}

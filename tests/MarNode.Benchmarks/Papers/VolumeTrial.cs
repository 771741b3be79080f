using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;
using MarNode.Validation.Scoring;

namespace MarNode.Benchmarks.Papers;

/// <summary>One scan in three dimensions, whose corrections are scored against the same scan without its metal.</summary>
internal sealed class VolumeTrial
{
    private readonly MeasuredScan _scan;
    private readonly Reference[] _truths;

    public VolumeTrial(Phantom phantom, ConeGeometry cone, VolumeGrid grid)
    {
        var settings = new ScanSettings { Scatter = 0 };
        var scanner = new ConeScanner(phantom, cone, settings);
        var painter = new Scanner(phantom, settings);
        _scan = Hold(ProtocolOf(cone, grid), scanner.Measure());
        Plain = Reconstruct(_scan, null);
        var truths = Reconstruct(Hold(_scan.Protocol, scanner.Measure(withMetal: false)), null);
        _truths = [.. truths.Select((truth, slice) => painter.PaintImplants(truth.Hu, grid.ZMm(slice)))
            .Select(truth => new Reference(new CtSlice(truth), Reference.PaintedImplants(truth)))];
    }

    public SliceCorrection[] Plain { get; }

    public Image MiddleTruth => _truths[_truths.Length / 2].Hu;

    public static ScanProtocol ProtocolOf(ConeGeometry cone, VolumeGrid grid) => new(cone.Fan, grid.Plane, Spectrum.WaterPerMm)
    {
        Cone = cone,
        IsOneScan = true,
        Kernel = ReconstructionKernel.Soft,
        Slices = grid.Slices,
        FirstSliceMm = grid.FirstSliceMm,
        SliceSpacingMm = grid.SliceSpacingMm,
    };

    /// <summary>Simulates each view once.</summary>
    public static MeasuredScan Hold(ScanProtocol protocol, params ViewSource[] bins) => MeasuredScan.InThreeDimensions(protocol, [.. bins.Select(source =>
    {
        var cone = protocol.Cone!;
        var views = WorkLoops.OnAllCores.Make(cone.Views, view =>
        {
            var values = new float[cone.RaysPerView];
            source(view, 0, values);
            return values;
        });
        return (ViewSource)((view, firstRow, values) => views[view].AsSpan(firstRow * cone.Channels, values.Length).CopyTo(values));
    })]);

    public static SliceCorrection[] Reconstruct(MeasuredScan scan, Pipeline? pipeline)
    {
        var reconstructor = new ScanReconstructor(scan, pipeline, new MetalDetector());
        return [.. Enumerable.Range(0, scan.Protocol.Slices).Select(slice => reconstructor.Reconstruct(slice).Result)];
    }

    /// <param name="method">A pipeline's name, and then options as NAME=VALUE, with spaces between.</param>
    public SliceCorrection[] Correct(string method) => Reconstruct(_scan, Pipelines.Create(method.Split(' ')[0], method.Split(' ', '=')[1..]));

    /// <summary>The mean <c>error</c> of the slices with metal.</summary>
    public double ErrorLeft(SliceCorrection[] corrected) => Enumerable.Range(0, _truths.Length)
        .Where(slice => !_truths[slice].Implant.IsEmpty)
        .Average(slice => Scores.Of(_truths[slice], Plain[slice].Hu, corrected[slice].Hu).Error);
}

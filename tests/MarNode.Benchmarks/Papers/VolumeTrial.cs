using MarNode.Correction;
using MarNode.Correction.Detection;
using MarNode.Correction.Measured;
using MarNode.Correction.Steps;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;
using MarNode.Validation.Scoring;

namespace MarNode.Benchmarks.Papers;

/// <summary>One measured scan, whose corrections are scored against the same scan without its metal.</summary>
internal sealed class VolumeTrial
{
    private readonly MeasuredScan _scan;
    private readonly Reference[] _truths;

    public VolumeTrial(Phantom phantom, ConeGeometry cone, VolumeGrid grid, ScanSettings? settings = null)
        : this(phantom, withMetal => Hold(
            ProtocolOf(cone, grid), new ConeScanner(phantom, cone, settings ?? new ScanSettings { Scatter = 0 })
                .Measure(withMetal)))
    {
    }

    /// <summary>One slice by a fan.</summary>
    public VolumeTrial(Phantom phantom, ScanSettings settings)
        : this(phantom, withMetal =>
        {
            var scanner = new Scanner(phantom, settings);
            var sinogram = scanner.Measure(0, withMetal);
            var protocol = new ScanProtocol(scanner.Projector.Geometry, scanner.Projector.Grid, Spectrum.WaterPerMm);
            return new MeasuredScan(protocol with { Kernel = settings.Kernel }, (_, _) => sinogram);
        })
    {
    }

    private VolumeTrial(Phantom phantom, Func<bool, MeasuredScan> measure)
    {
        var painter = new Scanner(phantom);
        _scan = measure(true);
        Plain = Pipelines.Reconstruct(_scan, null);
        _truths = [.. Pipelines.Reconstruct(measure(false), null)
            .Select((truth, slice) => painter.PaintImplants(truth.Hu, _scan.Protocol.PositionMm(slice)))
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

    /// <param name="method">A pipeline's name, and then options as NAME=VALUE, with spaces between.</param>
    public SliceCorrection[] Correct(string method) =>
        Pipelines.Reconstruct(_scan, Pipelines.Create(method.Split(' ')[0], method.Split(' ', '=')[1..]));

    /// <summary>
    /// What <c>correct</c> makes of the plain images with <c>auto</c>, once they are clipped to a range.
    /// </summary>
    public SliceCorrection[] CorrectImages(float lowestHu, float highestHu)
    {
        var slices = Array.ConvertAll(
            Plain, slice => new CtSlice(slice.Hu.Map(hu => Math.Clamp(MathF.Round(hu), lowestHu, highestHu))));
        var detector = new MetalDetector();
        var metal = detector.Combine([.. slices.Select(detector.Examine)], _scan.Protocol.SliceSpacingMm).Slices;
        double[] positionsMm = [.. slices.Select((_, index) => index * _scan.Protocol.SliceSpacingMm)];
        var auto = Pipelines.Create("auto").ForImages!.Begin(new CtVolume(positionsMm, metal, index => slices[index]));
        return WorkLoops.OnAllCores.Make(slices.Length, slice => auto.Correct(slice, slices[slice]));
    }

    /// <summary>By how many HU, on average, the first slice is too dark within 1.5 mm of its implants.</summary>
    public double Darkening(SliceCorrection[] corrected) => _truths[0].Within(1.5).Except(_truths[0].Implant).Indices()
        .Average(i => Math.Max(_truths[0].Hu.Pixels[i] - corrected[0].Hu.Pixels[i], 0));

    /// <summary>The mean <c>error</c> of the slices with metal.</summary>
    public double ErrorLeft(SliceCorrection[] corrected) => Enumerable.Range(0, _truths.Length)
        .Where(slice => !_truths[slice].Implant.IsEmpty)
        .Average(slice => Scores.Of(_truths[slice], Plain[slice].Hu, corrected[slice].Hu).Error);
}

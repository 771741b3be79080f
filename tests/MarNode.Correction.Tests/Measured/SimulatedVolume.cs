using MarNode.Correction.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Tests.Measured;

/// <summary>A small scan in three dimensions, held in memory with its metal and without.</summary>
internal sealed class SimulatedVolume
{
    private readonly float[] _without;

    public SimulatedVolume(
        Phantom phantom, Trajectory trajectory, int matrix, int slices, double spacingMm, int rows = 1)
    {
        var grid = new VolumeGrid(new ImageGrid(matrix, matrix, phantom.FieldOfViewMm / matrix), slices,
            (1 - slices) * spacingMm / 2, spacingMm);
        Cone = ConeScans.Covering(
            trajectory, grid, phantom.FieldOfViewMm, isFlat: trajectory != Trajectory.Helix, rows);
        Protocol = new ScanProtocol(Cone.Fan, grid.Plane, Spectrum.WaterPerMm)
        {
            Cone = Cone,
            IsOneScan = true,
            Kernel = ReconstructionKernel.Soft,
            Slices = slices,
            FirstSliceMm = grid.FirstSliceMm,
            SliceSpacingMm = spacingMm,
        };
        var scanner = new ConeScanner(phantom, Cone, new ScanSettings { Scatter = 0 });
        Values = Hold(scanner.Measure());
        _without = Hold(scanner.Measure(withMetal: false));
    }

    public ConeGeometry Cone { get; }

    public ScanProtocol Protocol { get; }

    public float[] Values { get; }

    public MeasuredScan Scan => Over(Values);

    public MeasuredScan WithoutMetal => Over(_without);

    public static Image[] Slices(
        MeasuredScan scan, string? pipeline = null, params (string Name, string Value)[] options) =>
        [.. scan.Through(pipeline, options).Part().Select(slice => slice.Result.Hu)];

    public MeasuredScan Over(params float[][] bins) =>
        MeasuredScan.InThreeDimensions(Protocol, [.. bins.Select(values =>
        (ViewSource)((view, firstRow, into) =>
            values.AsSpan((view * Cone.Rows + firstRow) * Cone.Channels, into.Length).CopyTo(into)))]);

    public float[] Hold(ViewSource views)
    {
        var values = new float[Cone.Views * Cone.RaysPerView];
        WorkLoops.OnAllCores(
            Cone.Views, view => views(view, 0, values.AsSpan(view * Cone.RaysPerView, Cone.RaysPerView)));
        return values;
    }

    /// <summary>
    /// The share of plain FBP's error that a pipeline leaves in the object, two pixels or more from the metal.
    /// </summary>
    public double ErrorLeft(
        string pipeline, Func<ScanProtocol, ScanProtocol>? change = null, params (string Name, string Value)[] options)
    {
        var protocol = change?.Invoke(Protocol) ?? Protocol;
        var (plain, truth) =
            (Slices(Scan with { Protocol = protocol }), Slices(WithoutMetal with { Protocol = protocol }));
        var counted = truth.Zip(plain, (tissue, scan) =>
            tissue.Where(hu => hu > -500).Except(scan.Where(hu => hu > 2800).Dilate(2))).ToArray();
        double Error(Image[] slices) =>
            slices.SelectMany((hu, slice) => (hu - truth[slice]).Pixels.Where((_, i) => counted[slice][i])).Rms();

        return Error(Slices(Scan with { Protocol = protocol }, pipeline, options)) / Error(plain);
    }
}

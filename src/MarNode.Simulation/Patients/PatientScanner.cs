using System.Numerics.Tensors;
using MarNode.Simulation.Implants;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Simulation.Patients;

/// <summary>
/// Scans a patient's implants. A fan scans the anatomy anew, with and without the metal. A cone or a helix simulates
/// only what the metal changes in the rays, and adds its reconstruction to the anatomy, which is then the truth.
/// </summary>
internal sealed class PatientScanner(Patient patient, Acquisition acquisition, SplitMix noise)
{
    /// <summary>Where the tissue sets only the hardening and the noise, voxels of this size will do.</summary>
    private const double CoarseMm = 3.5;

    private static readonly float HuPerUnit = (float)(1000 / Spectrum.WaterPerMm);

    private readonly BeerLambert _beam = new(acquisition.Spectrum);
    private readonly FanGeometry _fan = acquisition.Fan;
    private readonly VolumeGrid _grid = patient.Grid;

    private double FieldRadiusMm => Math.Min(-_fan.RayOf(0, 3).OffsetMm, _fan.RayOf(0, _fan.Channels - 4).OffsetMm);

    /// <summary>Each slice by itself, with one row as thick as it is, into images of any size.</summary>
    public ScanPair Fan(ImageGrid image)
    {
        var slices = Enumerable.Range(0, _grid.Slices).Select(slice => Fan(slice, _fan.CreateProjector(image)))
            .ToArray();
        return Store([.. slices.Select(slice => slice.Scan)], [.. slices.Select(slice => slice.Truth)]);
    }

    /// <summary>One turn around the middle slice, with rows enough to see all.</summary>
    public ScanPair Cone(double rowMm, WorkLoop loop)
    {
        var rows = (int)(patient.HeightMm / rowMm / (1 - FieldRadiusMm / _fan.SourceToCentreMm)) + 2;
        var projector = new ConeProjector(Turn(rows, rowMm), _grid) { Loop = loop };
        return Added(projector.Reconstruct(Change(projector.Geometry), acquisition.Kernel));
    }

    /// <param name="rows">The detector's rows, at least 2.</param>
    /// <param name="rowMm">Their height at the axis.</param>
    /// <param name="pitch">The table's travel in a turn, over the height of all rows. One that would leave gaps is lowered.</param>
    /// <param name="loop">Runs the work. The result does not depend on its threads.</param>
    public ScanPair Helix(int rows, double rowMm, double pitch, WorkLoop loop)
    {
        var turn = Turn(rows, rowMm);
        var tableMm = Math.Min(pitch * rows * rowMm, new ConeCoverage(turn).MostTableMmPerTurn);
        var helix = ConeScans.Helix(turn, _grid, tableMm, -_fan.FanAngleOf(0));
        var projector = new ConeProjector(helix, _grid) { Loop = loop, HeldViewBytes = 1 << 30 };
        return Added(projector.Reconstruct(Change(helix), acquisition.Kernel));
    }

    private ConeGeometry Turn(int rows, double rowMm)
    {
        var detectorMm = _fan is FlatGeometry flat ? flat.SourceToDetectorMm : _fan.SourceToCentreMm;
        return new ConeGeometry(_fan, detectorMm, rows, rowMm * detectorMm / _fan.SourceToCentreMm);
    }

    private (Image Scan, Image Truth) Fan(int slice, Projector projector)
    {
        var anatomy = Patient.Unpadded(patient.Hu.Slices[slice], _grid.Plane.Beyond(FieldRadiusMm));
        var tissue = new TissuePaths([anatomy], _fan.CreateProjector(_grid.Plane));
        var tracer = new ImplantTracer(patient.Implants, Turn(1, _grid.SliceSpacingMm), acquisition.Aperture);
        var (with, without) = (new Sinogram(_fan.Views, _fan.Channels), new Sinogram(_fan.Views, _fan.Channels));
        for (var view = 0; view < _fan.Views; view++)
        {
            Transmit(tissue.LengthsMm(view, 0, ..)).CopyTo(without.View(view));
            without.View(view).CopyTo(with.View(view));
            var swingMm = acquisition.Swing.Mm * double.SinPi(2.0 * acquisition.Swing.Cycles * view / _fan.Views);
            foreach (var (_, channels, metal) in tracer.Trace(view, [0], _grid.ZMm(slice) + swingMm))
            {
                Transmit(tissue.LengthsMm(view, 0, channels), metal).CopyTo(with.View(view)[channels]);
            }
        }

        var detector = new IntegratingDetector(acquisition.Spectrum, acquisition.Readout, _fan.Channels);
        return (Reconstruct(with), Reconstruct(without));

        Image Reconstruct(Sinogram signal) => projector
            .Reconstruct(detector.LineIntegrals(Blurred(signal), noise.For(slice)), acquisition.Kernel)
            .Map(perMm => perMm * HuPerUnit - 1000);
    }

    private Sinogram Blurred(Sinogram signal)
    {
        var blurred = new Sinogram(signal.Views, signal.Channels);
        for (var view = 0; view < signal.Views; view++)
        {
            var line = blurred.View(view);
            var before = signal.View((view + signal.Views - 1) % signal.Views);
            TensorPrimitives.AddMultiply(before, signal.View((view + 1) % signal.Views), acquisition.ViewBlur, line);
            TensorPrimitives.MultiplyAdd(signal.View(view), 1 - 2 * acquisition.ViewBlur, line, line);
        }

        return blurred;
    }

    /// <summary>What the metal adds to the line integrals, with the rows averaged to the slices' thickness.</summary>
    private ViewSource Change(ConeGeometry cone)
    {
        var step = (int)Math.Ceiling(CoarseMm / _grid.SliceSpacingMm);
        var side = (int)(Math.Max(_grid.Plane.Width, _grid.Plane.Height) * _grid.Plane.PixelMm / CoarseMm) + 2;
        var levels = patient.Hu.Slices.Chunk(step)
            .Select(slices => slices.Aggregate((a, b) => a + b).Map(sum => sum / slices.Length));
        var tissue = new TissuePaths(levels, _fan.CreateProjector(new ImageGrid(side, side, CoarseMm)));

        // The anatomy holds no detail finer than its pixels, and such streaks would only make a moiré.
        var aperture = Math.Clamp(1.5 * _grid.Plane.PixelMm / cone.ChannelMmAtAxis, acquisition.Aperture, 2);
        var tracer = new ImplantTracer(patient.Implants, cone, (float)aperture);
        var rowsPerSlice = Math.Max(acquisition.Overlap * _grid.SliceSpacingMm / cone.RowMmAtAxis, 1);
        var readout = acquisition.Readout with { Photons = acquisition.Readout.Photons / rowsPerSlice };
        var detector = new IntegratingDetector(acquisition.Spectrum, readout, cone.Channels);
        var spread = FieldRadiusMm / cone.SourceToCentreMm;
        return (view, firstRow, values) =>
        {
            values.Clear();
            var glow = detector.Glow(Transmit(tissue.LengthsMm(view, LevelOf(view, cone.CentreRow), ..)));
            var rows = Enumerable.Range(0, cone.Rows).Where(row => Matters(view, row));
            foreach (var (row, channels, metal) in tracer.Trace(view, rows))
            {
                var paths = tissue.LengthsMm(view, LevelOf(view, row), channels);
                var (change, without) = (Transmit(paths, metal), Transmit(paths));
                TensorPrimitives.Add(change, glow, change);
                TensorPrimitives.Add(without, glow, without);
                detector.Change(change, without, channels.Start.Value, noise.For(view).For(row));
                for (var other = row - (int)rowsPerSlice; other <= row + rowsPerSlice; other++)
                {
                    // Beyond its ends the detector is mirrored, so that every row gets a whole weight.
                    var weight = Math.Clamp((rowsPerSlice + 1) / 2 - Math.Abs(other - row), 0, 1) / rowsPerSlice;
                    var mirrored = other < 0 ? -1 - other : Math.Min(other, 2 * cone.Rows - 1 - other);
                    var start = (mirrored - firstRow) * cone.Channels;
                    if (weight > 0 && start >= 0 && start < values.Length)
                    {
                        var sums = values[start..][channels];
                        TensorPrimitives.MultiplyAdd(change, (float)weight, sums, sums);
                    }
                }
            }
        };

        // Within the field, the row's rays come near enough to the slices to take part in them.
        bool Matters(int view, int row)
        {
            var aboveMm = (row - cone.CentreRow) * cone.RowMmAtAxis;
            var slackMm = Math.Abs(aboveMm) * spread + (rowsPerSlice / 4 + 2) * cone.RowMmAtAxis;
            return Math.Abs(cone.SourceZMmOf(view) + aboveMm) < patient.HeightMm / 2 + slackMm;
        }

        double LevelOf(int view, double row) =>
            (_grid.SliceAt(cone.SourceZMmOf(view) + (row - cone.CentreRow) * cone.RowMmAtAxis) + 0.5) / step - 0.5;
    }

    /// <summary>The share of the beam that reaches some cells. Metal displaces water.</summary>
    private float[] Transmit(float[]?[] tissueMm, ViewPaths? metal = null)
    {
        var (waterMm, boneMm) = (tissueMm[Material.Water.Index]!, tissueMm[Material.Bone.Index]!);
        var passed = new float[waterMm.Length];
        if (metal is not null)
        {
            var (water, bone) = (new float[metal.Rays], new float[metal.Rays]);
            foreach (var lengths in metal.LengthsMm.OfType<float[]>())
            {
                TensorPrimitives.Add(water, lengths.AsSpan(0, metal.Rays), water);
            }

            for (var cell = 0; cell < passed.Length; cell++)
            {
                var mostMm = Math.Max(waterMm[cell], 0);
                for (var ray = metal.FirstRays[cell]; ray < metal.FirstRays[cell + 1]; ray++)
                {
                    water[ray] = waterMm[cell] - float.MinNative(water[ray], mostMm);
                    bone[ray] = boneMm[cell];
                }
            }

            metal.LengthsMm[Material.Water.Index] = water;
            metal.LengthsMm[Material.Bone.Index] = bone;
        }

        _beam.Transmit(metal ?? ViewPaths.Even(passed.Length, 1, tissueMm), passed);
        return passed;
    }

    private ScanPair Added(Volume change) => Store(
        [.. patient.Hu.Slices.Zip(change.Slices, (hu, perMm) => hu + perMm.Map(value => value * HuPerUnit))],
        patient.Hu.Slices);

    private ScanPair Store(Image[] scan, Image[] truth)
    {
        var grid = _grid with { Plane = scan[0].Grid };
        var padding = grid.Plane.Beyond(acquisition.IsRound ? grid.Plane.XMm(grid.Plane.Width - 0.5) : FieldRadiusMm);
        var metal =
            patient.Outline([.. patient.Implants.Select(part => (part.Solid, Math.Sign(part.Share)))], grid.Plane);
        return new ScanPair(Stored(scan), Stored(truth), metal, padding.IsEmpty ? null : padding);

        Volume Stored(Image[] slices) => new(grid, Array.ConvertAll(slices, hu =>
        {
            var stored =
                hu.Map(value => Math.Clamp(MathF.Round(value), acquisition.Scale.FloorHu, acquisition.Scale.CeilingHu));
            padding.Paint(stored.Pixels, ScanPair.PaddingHu);
            return stored;
        }));
    }
}

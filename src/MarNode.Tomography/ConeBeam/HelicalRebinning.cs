using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using MarNode.Tomography.Kernels;

namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Sorts a helix's rays, row by row, into views whose beams are parallel when seen from above. Half a turn has a whole number of
/// them. Only the measured views that the next ones need are held: about as many as the fan is wide.
/// </summary>
internal sealed class HelicalRebinning
{
    /// <summary>The most views that one call of <see cref="Prepare"/> makes ready.</summary>
    public const int Batch = 32;

    private readonly ConeProjector _projector;
    private readonly ConeGeometry _cone;
    private readonly ViewReader _reader;
    private readonly float[][] _window;

    /// <summary>For each beam, the fractional channel that measures it.</summary>
    private readonly double[] _channels;

    /// <summary>How many measured views the fan reaches to either side.</summary>
    private readonly double _reach;

    /// <summary>The scan's start, in views from 0° along the direction of rotation. View 0 is the first whole number from there.</summary>
    private readonly double _start;
    private int _nextToRead, _lastPrepared;

    public HelicalRebinning(ConeProjector projector, ViewSource source)
    {
        _projector = projector;
        _cone = projector.Geometry;
        _reader = new ViewReader(_cone, source);
        var coverage = new ConeCoverage(_cone);
        var pitchMm = _cone.ChannelMmAtAxis;
        Beams = new ParallelGeometry((int)Math.Ceiling(_cone.ViewsPerTurn / 2 - 1e-6), 2 * (int)(coverage.FieldRadiusMm / pitchMm) + 1, pitchMm);
        FanAngles = [.. Enumerable.Range(0, Beams.Channels).Select(beam => Math.Asin(Beams.RayOf(0, beam).OffsetMm / _cone.SourceToCentreMm))];
        _channels = Array.ConvertAll(FanAngles, angle => Math.Clamp(_cone.Fan.ChannelAt(angle), 0, _cone.Channels - 1));
        _reach = coverage.FieldAngle / Math.Tau * _cone.ViewsPerTurn;
        _window = [.. Enumerable.Range(0, (int)(2 * _reach) + Batch + 4).Select(_ => new float[_cone.RaysPerView])];
        _start = _cone.Direction * _cone.StartDegrees / 180 * Beams.Views;
        var step = MeasuredViewOf(1) - MeasuredViewOf(0);
        First = (int)Math.Floor((_reach - MeasuredViewOf(0)) / step);
        End = (int)Math.Ceiling((_cone.Views - 1 - _reach - MeasuredViewOf(0)) / step) + 1;
    }

    /// <summary>The views of half a turn, and their beams.</summary>
    public ParallelGeometry Beams { get; }

    /// <summary>The fan angle at which each beam was measured.</summary>
    public double[] FanAngles { get; }

    /// <summary>The first view whose beams were all measured, to within one view.</summary>
    public int First { get; }

    /// <summary>The view after the last such.</summary>
    public int End { get; }

    /// <summary>A view's angle within a turn, in steps of the views of <see cref="Beams"/>.</summary>
    public int StepOf(int view)
    {
        var turn = 2 * Beams.Views;
        return (_cone.Direction * (view + (int)Math.Ceiling(_start)) % turn + turn) % turn;
    }

    /// <summary>The source's z for a view's central beam.</summary>
    public double SourceZMmOf(int view) => _cone.SourceZMmOf(MeasuredViewOf(view));

    /// <summary>How much higher the source stood for a beam than for the central one.</summary>
    public double RiseMmOf(int beam) => -_cone.Direction * FanAngles[beam] / Math.Tau * _cone.TableMmPerTurn;

    /// <summary>The views, in batches, whose central beam's source lies within a distance of the slices.</summary>
    public IEnumerable<int[]> BatchesWithin(double distanceMm) => Enumerable.Range(First, Math.Max(End - First, 0))
        .Where(view => SourceZMmOf(view) >= _projector.Grid.FirstSliceMm - distanceMm)
        .Where(view => SourceZMmOf(view) <= _projector.Grid.ZMm(_projector.Grid.Slices - 1) + distanceMm)
        .Chunk(Batch);

    /// <summary>Reads what a batch needs. In ascending order, batches read no view twice.</summary>
    public void Prepare(int[] batch)
    {
        var from = Math.Max(batch[0] > _lastPrepared ? _nextToRead : 0, (int)(MeasuredViewOf(batch[0]) - _reach));
        _lastPrepared = batch[^1];
        _nextToRead = Math.Min(_cone.Views, (int)(MeasuredViewOf(batch[^1]) + _reach) + 2);
        _projector.Loop(Math.Max(_nextToRead - from, 0), index =>
        {
            var view = from + index;
            var byChannel = _window[view % _window.Length];
            Array.Clear(byChannel);
            _reader.Add(view, byChannel, _cone.Rows);
        });
    }

    /// <summary>Writes a view of the prepared batch, with its beams <paramref name="stride"/> floats apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebin(int view, Span<float> byBeam, int stride)
    {
        var rows = _cone.Rows;
        var vectorRows = _projector.Instructions == InstructionSet.Scalar ? 0 : rows - rows % Vector128<float>.Count;
        var central = MeasuredViewOf(view);
        var viewsPerRadian = _cone.Direction * _cone.ViewsPerTurn / Math.Tau;
        for (var beam = 0; beam < _channels.Length; beam++)
        {
            var measured = Math.Clamp(central - FanAngles[beam] * viewsPerRadian, 0, _cone.Views - 1);
            var earlier = Math.Min((int)measured, _cone.Views - 2);
            var left = Math.Min((int)_channels[beam], _cone.Channels - 2);
            var later = (float)(measured - earlier);
            var right = (float)(_channels[beam] - left);
            ReadOnlySpan<float> a = _window[earlier % _window.Length].AsSpan(left * rows, 2 * rows);
            ReadOnlySpan<float> b = _window[(earlier + 1) % _window.Length].AsSpan(left * rows, 2 * rows);
            var target = byBeam.Slice(beam * stride, rows);
            for (var row = 0; row < vectorRows; row += Vector128<float>.Count)
            {
                var inEarlier = Vector128.Lerp(Vector128.Create(a[row..]), Vector128.Create(a[(rows + row)..]), Vector128.Create(right));
                var inLater = Vector128.Lerp(Vector128.Create(b[row..]), Vector128.Create(b[(rows + row)..]), Vector128.Create(right));
                Vector128.Lerp(inEarlier, inLater, Vector128.Create(later)).CopyTo(target[row..]);
            }

            for (var row = vectorRows; row < rows; row++)
            {
                target[row] = float.Lerp(float.Lerp(a[row], a[rows + row], right), float.Lerp(b[row], b[rows + row], right), later);
            }
        }
    }

    private double MeasuredViewOf(int view) => (view + Math.Ceiling(_start) - _start) * _cone.ViewsPerTurn / (2 * Beams.Views);
}

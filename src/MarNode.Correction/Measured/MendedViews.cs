using System.Numerics.Tensors;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// One bin's views with their <see cref="BadRays"/> interpolated. A first pass over the scan finds which views have
/// any.
/// </summary>
internal sealed class MendedViews
{
    /// <summary>A circle cannot lose sight of this line integral, 5 mm of water, from one view to the next.</summary>
    private const float InSight = 0.1f;

    private const int ViewsAtOnce = 16;

    private readonly ConeGeometry _cone;
    private readonly ViewSource _source;
    private readonly State[] _states;

    /// <exception cref="ProjectionDataException">Too many rays are bad.</exception>
    public MendedViews(ConeGeometry cone, ViewSource source, WorkLoop loop)
    {
        _cone = cone;
        _source = source;
        _states = new State[cone.Views];
        Peaks = new (float, int)[cone.Views];
        var batches = Enumerable.Range(0, cone.Views).Chunk(ViewsAtOnce).ToArray();
        var found = loop.Make(batches.Length, batch =>
        {
            var rows = new Sinogram(cone.Rows, cone.Channels);
            return Array.ConvertAll(batches[batch], view => Survey(view, rows));
        }).SelectMany(views => views).ToArray();

        var blank = new Mask(cone.Views, 1);
        for (var view = 0; view < cone.Views; view++)
        {
            blank[view] = found[view].IsBlank;
        }

        var invalid = found.Sum(view => (long)view.Invalid) + (long)LoseBlankViews(blank) * cone.RaysPerView;
        Mean = found.Average(view => view.Mean);
        Warning = BadRays.Judge(found.Sum(view => (long)view.Starved), invalid, (double)cone.Views * cone.RaysPerView);
    }

    private enum State : byte
    {
        Good,
        Flawed,
        Lost,
    }

    public string? Warning { get; }

    /// <summary>The mean line integral.</summary>
    public double Mean { get; }

    /// <summary>Each view's densest ray.</summary>
    public (float Value, int Row)[] Peaks { get; }

    /// <summary>Reads as a <see cref="ViewSource"/> does.</summary>
    /// <returns>The rays that counted nothing, or null if there are none.</returns>
    public Mask? Read(int view, int firstRow, Span<float> values)
    {
        if (_states[view] == State.Good)
        {
            _source(view, firstRow, values);
            return null;
        }

        if (_states[view] == State.Lost)
        {
            Interpolate(view, firstRow, values);
            return null;
        }

        var rows = new Sinogram(_cone.Rows, _cone.Channels);
        var (starved, _) = ReadWhole(view, rows);
        rows.Values.AsSpan(firstRow * _cone.Channels, values.Length).CopyTo(values);
        return new Window(0, firstRow, _cone.Channels, values.Length / _cone.Channels).Cut(starved);
    }

    private (int Starved, int Invalid, double Mean, bool IsBlank) Survey(int view, Sinogram rows)
    {
        var (starved, bad) = ReadWhole(view, rows);
        _states[view] = bad.IsEmpty ? State.Good : bad.Count < _cone.RaysPerView ? State.Flawed : State.Lost;
        var mean = 0f;
        if (_states[view] != State.Lost)
        {
            var peak = TensorPrimitives.Max<float>(rows.Values);
            Peaks[view] = (peak, rows.Values.AsSpan().IndexOf(peak) / _cone.Channels);
            mean = TensorPrimitives.Average<float>(rows.Values);
        }

        return (starved.Count, bad.Count - starved.Count, mean, !rows.Values.AsSpan().ContainsAnyExcept(0));
    }

    private (Mask Starved, Mask Bad) ReadWhole(int view, Sinogram rows)
    {
        _source(view, 0, rows.Values);
        var found = BadRays.Find(rows);
        if (!found.Bad.IsEmpty)
        {
            BadRays.Interpolate(rows, found.Bad);
        }

        return found;
    }

    /// <summary>A helix may start and end in air. Any other blank views beside dense ones are dropouts.</summary>
    /// <returns>How many there are.</returns>
    private int LoseBlankViews(Mask blank)
    {
        bool IsDense(int view) => _cone.IsHelical
            ? view >= 0 && view < _cone.Views && BadRays.HasMatter([Peaks[view].Value])
            : view < 0 || view >= _cone.Views || Peaks[view].Value > InSight;

        var lost = blank.Runs().FindAll(run => run.Length < _cone.Views && IsDense(run.Start - 1) && IsDense(run.End));
        lost.ForEach(run => _states.AsSpan(run.Start, run.Length).Fill(State.Lost));
        return lost.Sum(run => run.Length);
    }

    private void Interpolate(int view, int firstRow, Span<float> values)
    {
        var before = Array.FindLastIndex(_states, view, state => state != State.Lost);
        var after = Array.FindIndex(_states, view, state => state != State.Lost);
        Read(before < 0 ? after : before, firstRow, values);
        if (before >= 0 && after >= 0)
        {
            var later = new float[values.Length];
            Read(after, firstRow, later);
            TensorPrimitives.Lerp<float>(values, later, (float)(view - before) / (after - before), values);
        }
    }
}

using System.Numerics.Tensors;
using MarNode.Correction.Measured;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>One bin's views with their <see cref="BadRays"/> interpolated. A first pass over the scan finds which views have any.</summary>
internal sealed class MendedViews
{
    private readonly ConeGeometry _cone;
    private readonly ViewSource _source;
    private readonly State[] _states;

    /// <exception cref="ProjectionDataException">Too many rays are bad.</exception>
    public MendedViews(ConeGeometry cone, ViewSource source)
    {
        _cone = cone;
        _source = source;
        _states = new State[cone.Views];
        Peaks = new (float, int)[cone.Views];
        var rows = new Sinogram(cone.Rows, cone.Channels);
        var blank = new Mask(cone.Views, 1);
        long zeros = 0, invalid = 0;
        for (var view = 0; view < cone.Views; view++)
        {
            var (starved, bad) = ReadWhole(view, rows);
            zeros += starved.Count;
            invalid += bad.Count - starved.Count;
            _states[view] = bad.IsEmpty ? State.Good : bad.Count < cone.RaysPerView ? State.Flawed : State.Lost;
            blank[view] = !rows.Values.AsSpan().ContainsAnyExcept(0);
            if (_states[view] != State.Lost)
            {
                var peak = TensorPrimitives.IndexOfMax<float>(rows.Values);
                Peaks[view] = (rows.Values[peak], peak / cone.Channels);
                Mean += TensorPrimitives.Average<float>(rows.Values) / cone.Views;
            }
        }

        invalid += (long)LoseBlankViews(blank) * cone.RaysPerView;
        Warning = BadRays.Judge(zeros, invalid, (double)cone.Views * cone.RaysPerView);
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

    private (Mask Starved, Mask Bad) ReadWhole(int view, Sinogram rows)
    {
        _source(view, 0, rows.Values);
        var found = BadRays.FindInView(rows);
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
        bool IsDense(int view) => view >= 0 && view < _cone.Views ? BadRays.HasMatter([Peaks[view].Value]) : !_cone.IsHelical;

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

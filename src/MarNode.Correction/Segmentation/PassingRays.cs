using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// Replaces a trace by the rays that run along the same lines, seen from above, but pass over or under the metal. A
/// detector with many rows has them in the same view. In a helix with one row they come from the opposite view, or
/// from further half turns, and in a stack from the sinograms of other slices. An instance serves one thread.
/// </summary>
internal sealed class PassingRays(MetalScan scan, RaySet trace)
{
    /// <summary>Further away, a ray is taken to cross other anatomy. It may always lie two rows away.</summary>
    private const double FarthestMm = 3;

    private readonly Dictionary<int, (float[] Values, Mask Blocked)> _lines = [];
    private readonly Dictionary<int, MetalScan?> _neighbours = [];
    private readonly ConeGeometry _cone = trace.Geometry;

    /// <summary>How many rows, half turns or slices may lie between a ray and its stand-in.</summary>
    private int FarthestSteps => _cone switch
    {
        { Rows: > 1 } => (int)Math.Max(FarthestMm / _cone.RowMmAtAxis, 2),
        { IsHelical: true } =>
            (int)Math.Max(Math.Max(FarthestMm, 2 * _cone.RowMmAtAxis) / Math.Abs(_cone.TableMmPerTurn / 2), 1),
        _ => 2,
    };

    public static string SourceIn(ConeGeometry cone) => cone switch
    {
        { Rows: > 1 } => "neighbouring rows",
        { IsHelical: true } => "opposite views",
        _ => "neighbouring slices",
    };

    /// <summary>A run's rays from the nearest that pass on either side, or null if there are none.</summary>
    public float[]? For(PixelRun run)
    {
        if (run.Start == 0 || run.End == _cone.Channels)
        {
            return null;
        }

        var sides = new[] { Nearest(run, -1), Nearest(run, 1) }.OfType<(float[] Values, int Steps)>().ToArray();
        if (sides.Length == 0)
        {
            return null;
        }

        var (one, other) = (sides[0], sides[^1]);
        var passing = one.Values.Zip(other.Values, (a, b) => float.Lerp(a, b, (float)one.Steps / (one.Steps + other.Steps))).ToArray();

        // Whatever the lines differ by at the edges is carried across, so that no step remains.
        var step = new float[passing.Length];
        step[0] = Line(run.Y).Values[run.Start - 1] - passing[0];
        step[^1] = Line(run.Y).Values[run.End] - passing[^1];
        Inpaint.Bridge(step, 1, step.Length - 1);
        return [.. passing.Zip(step, (value, added) => value + added).Skip(1).Take(run.Length)];
    }

    /// <summary>The run and the ray at each end of it.</summary>
    private (float[] Values, int Steps)? Nearest(PixelRun run, int direction)
    {
        for (var steps = 1; steps <= FarthestSteps; steps++)
        {
            var values = Enumerable.Range(run.Start - 1, run.Length + 2).Select(channel => Passing(run.Y, channel, direction * steps)).TakeWhile(float.IsFinite).ToArray();
            if (values.Length == run.Length + 2)
            {
                return (values, steps);
            }
        }

        return null;
    }

    /// <summary>NaN if the ray was not measured, or meets metal too.</summary>
    private float Passing(int line, int channel, int steps)
    {
        if (_cone.Rows > 1)
        {
            return (uint)(line % _cone.Rows + steps) < _cone.Rows ? Clear(line + steps, channel) : float.NaN;
        }

        var (view, across) = _cone.OppositeOf(line, channel);
        if (_cone.IsHelical)
        {
            var turns = Math.Floor(steps / 2.0) * _cone.ViewsPerTurn;
            return int.IsOddInteger(steps) ? Between(0, view + turns, across) : Between(0, line + turns, channel);
        }

        // A whole turn measures the line twice, and the mean has less noise.
        var same = Clear(line + steps * _cone.Views, channel);
        var opposite = Between(steps * _cone.Views, view % _cone.ViewsPerTurn, across);
        return float.IsNaN(opposite) ? same : (same + opposite) / 2;
    }

    private float Between(int firstLine, double view, double channel)
    {
        if (view < 0 || view >= _cone.Views - 1 || channel < 0 || channel >= _cone.Channels - 1)
        {
            return float.NaN;
        }

        float InLine(int at) => float.Lerp(Clear(at, (int)channel), Clear(at, (int)channel + 1), (float)(channel % 1));
        return float.Lerp(InLine(firstLine + (int)view), InLine(firstLine + (int)view + 1), (float)(view % 1));
    }

    private float Clear(int line, int channel) =>
        Line(line) is var (values, blocked) && blocked[channel] ? float.NaN : values[channel];

    /// <summary>Lines before and after the scan's own are those of the neighbouring slices.</summary>
    private (float[] Values, Mask Blocked) Line(int line)
    {
        if (!_lines.TryGetValue(line, out var found))
        {
            var steps = (int)Math.Floor((double)line / (_cone.Views * _cone.Rows));
            var own = line - steps * _cone.Views * _cone.Rows;
            var source = steps == 0 ? scan : Neighbour(steps);
            var blocked = (steps == 0 ? trace : source?.Trace)?.MaskOf(own, 1) ?? new Mask(_cone.Channels, 1).Invert();
            _lines[line] = found = (new float[_cone.Channels], blocked);
            source?.Measured(own / _cone.Rows, own % _cone.Rows, found.Values);
        }

        return found;
    }

    private MetalScan? Neighbour(int steps) =>
        _neighbours.TryGetValue(steps, out var known) ? known : _neighbours[steps] = scan.Neighbour(steps);
}

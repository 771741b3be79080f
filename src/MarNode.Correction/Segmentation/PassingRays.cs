using MarNode.Correction.Steps;
using MarNode.Correction.Volumes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// What <see cref="OppositeView"/> is to a stack of slices, for a scan in three dimensions: it replaces a trace by the rays that run along
/// the same lines, seen from above, but pass over or under the metal. In a helix with one row they come from the opposite view, half a
/// turn away, or from further half turns. A detector with more rows has them in the same view. An instance serves one thread.
/// </summary>
internal sealed class PassingRays(ConeGeometry cone, ViewSource views, ConeTrace trace)
{
    /// <summary>Further away, a ray is taken to cross other anatomy. It may always lie two rows away.</summary>
    private const double FarthestMm = 3;

    private readonly Dictionary<int, (float[] Values, Mask Blocked)> _lines = [];

    /// <summary>How many rows, or half turns, may lie between a ray and its stand-in.</summary>
    private int FarthestSteps => cone switch
    {
        { Rows: > 1 } => (int)Math.Max(FarthestMm / cone.RowMmAtAxis, 2),
        { IsHelical: true } => (int)Math.Max(Math.Max(FarthestMm, 2 * cone.RowMmAtAxis) / Math.Abs(cone.TableMmPerTurn / 2), 1),
        _ => 0,
    };

    /// <summary>A run's rays from the nearest that pass on either side, or null if there are none.</summary>
    public float[]? For(PixelRun run)
    {
        if (run.Start == 0 || run.End == cone.Channels)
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
        if (cone.Rows > 1)
        {
            return (uint)(line % cone.Rows + steps) < cone.Rows ? Clear(line + steps, channel) : float.NaN;
        }

        var (view, across) = int.IsOddInteger(steps) ? cone.OppositeOf(line, channel) : (line, channel);
        view += Math.Floor(steps / 2.0) * cone.ViewsPerTurn;
        if (view < 0 || view >= cone.Views - 1 || across < 0 || across >= cone.Channels - 1)
        {
            return float.NaN;
        }

        float InView(int at) => float.Lerp(Clear(at, (int)across), Clear(at, (int)across + 1), (float)(across % 1));
        return float.Lerp(InView((int)view), InView((int)view + 1), (float)(view % 1));
    }

    private float Clear(int line, int channel) => Line(line) is var (values, blocked) && blocked[channel] ? float.NaN : values[channel];

    private (float[] Values, Mask Blocked) Line(int line)
    {
        if (!_lines.TryGetValue(line, out var found))
        {
            _lines[line] = found = (new float[cone.Channels], trace.MaskOf(line, 1));
            views(line / cone.Rows, line % cone.Rows, found.Values);
        }

        return found;
    }
}

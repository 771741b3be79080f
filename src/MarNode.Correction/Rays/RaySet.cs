using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>
/// Some of the rays of a scan, such as a metal trace. A line is one row of one view, and lines are counted through
/// the whole scan. Only the runs are held, so a small set takes little memory however long the scan is.
/// </summary>
internal sealed class RaySet
{
    private readonly PixelRun[][] _byView;

    /// <param name="geometry">The scan.</param>
    /// <param name="runs">In ascending order, with the line as y.</param>
    public RaySet(ConeGeometry geometry, IEnumerable<PixelRun> runs)
    {
        Geometry = geometry;
        _byView = new PixelRun[geometry.Views][];
        Array.Fill(_byView, []);
        foreach (var view in runs.GroupBy(run => run.Y / geometry.Rows))
        {
            _byView[view.Key] = [.. view];
        }

        Views = [.. Enumerable.Range(0, geometry.Views).Where(view => _byView[view].Length > 0)];
    }

    public ConeGeometry Geometry { get; }

    /// <summary>The views that have any of the rays.</summary>
    public int[] Views { get; }

    public PixelRun[] RunsOf(int view) => _byView[view];

    /// <summary>
    /// The rows of one of the <see cref="Views"/>, from the first that has any of the rays to the last.
    /// </summary>
    public (int First, int End) RowsOf(int view) =>
        (_byView[view][0].Y % Geometry.Rows, _byView[view][^1].Y % Geometry.Rows + 1);

    public Mask MaskOf(int firstLine, int lines)
    {
        var mask = new Mask(Geometry.Channels, lines);
        for (var view = firstLine / Geometry.Rows; view <= (firstLine + lines - 1) / Geometry.Rows; view++)
        {
            foreach (var run in _byView[view].Where(run => run.Y >= firstLine && run.Y < firstLine + lines))
            {
                mask.Add(run with { Y = run.Y - firstLine });
            }
        }

        return mask;
    }

    /// <summary>These rays and so many more on either side.</summary>
    public RaySet Widened(int channels) => Widened(_ => channels);

    /// <summary>The same with a number for each view.</summary>
    public RaySet Widened(Func<int, int> channelsIn)
    {
        List<PixelRun> widened = [];
        foreach (var run in _byView.SelectMany(runs => runs))
        {
            var channels = channelsIn(run.Y / Geometry.Rows);
            var end = Math.Min(run.End + channels, Geometry.Channels);
            if (widened is [.., var last] && last.Y == run.Y && last.End >= run.Start - channels)
            {
                widened[^1] = last with { End = end };
            }
            else
            {
                widened.Add(new PixelRun(run.Y, Math.Max(run.Start - channels, 0), end));
            }
        }

        return new RaySet(Geometry, widened);
    }
}

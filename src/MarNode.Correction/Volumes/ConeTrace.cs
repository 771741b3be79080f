using MarNode.Correction.Steps;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>
/// A set of the rays of a scan in three dimensions. A line is one row of one view, and lines are counted through the whole scan.
/// Only the runs are held, so a small trace takes little memory however long the scan is.
/// </summary>
internal sealed class ConeTrace
{
    /// <summary>A ray is in a shadow if it passes through this share of a voxel.</summary>
    private const float LeastPath = 0.02f;

    private readonly ConeGeometry _cone;
    private readonly PixelRun[][] _byView;

    /// <param name="cone">The scan.</param>
    /// <param name="runs">In ascending order, with the line as y.</param>
    public ConeTrace(ConeGeometry cone, IEnumerable<PixelRun> runs)
    {
        _cone = cone;
        _byView = new PixelRun[cone.Views][];
        Array.Fill(_byView, []);
        foreach (var view in runs.GroupBy(run => run.Y / cone.Rows))
        {
            _byView[view.Key] = [.. view];
        }
    }

    /// <summary>The views that have any of the rays.</summary>
    public int[] Views => [.. Enumerable.Range(0, _cone.Views).Where(view => _byView[view].Length > 0)];

    /// <summary>The rays that cross some voxels. Those in the first or the last slice are taken to go on beyond it.</summary>
    public static ConeTrace Of(IReadOnlyList<Mask> voxels, ConeProjector projector)
    {
        var (cone, plane) = (projector.Geometry, projector.Grid.Plane);
        var empty = new Image(plane);
        var shadows = projector.Project(projector.Grid, slice => voxels[slice].IsEmpty ? empty : voxels[slice].ToImage(plane), extendEnds: true);
        var views = Enumerable.Range(0, cone.Views).Where(shadows.Reaches).ToArray();
        return new ConeTrace(cone, projector.Loop.Make(views.Length, index =>
        {
            using var space = new Workspace();
            var lengthsMm = space.Take(cone.RaysPerView).Span;
            shadows.Project(views[index], 0, lengthsMm);
            var runs = lengthsMm.Above(cone.Channels, LeastPath * (float)plane.PixelMm).Runs();
            return runs.ConvertAll(run => run with { Y = views[index] * cone.Rows + run.Y });
        }).SelectMany(runs => runs));
    }

    /// <summary>The rows of a view from the first that has any of the rays to the last. Both are 0 if none has.</summary>
    public (int First, int End) RowsOf(int view) => _byView[view] is [var first, ..] runs ? (first.Y % _cone.Rows, runs[^1].Y % _cone.Rows + 1) : (0, 0);

    public Mask MaskOf(int firstLine, int lines)
    {
        var mask = new Mask(_cone.Channels, lines);
        for (var view = firstLine / _cone.Rows; view <= (firstLine + lines - 1) / _cone.Rows; view++)
        {
            mask.Add(_byView[view].Where(run => run.Y >= firstLine && run.Y < firstLine + lines).Select(run => run with { Y = run.Y - firstLine }));
        }

        return mask;
    }
}

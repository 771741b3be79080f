using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Rays;

/// <summary>
/// Neighbouring lines of a scan, which the steps for a sinogram treat as one: the views of a detector with one row,
/// or else some rows of one view. Lines are counted as in a <see cref="RaySet"/>.
/// </summary>
/// <param name="Geometry">The scan.</param>
/// <param name="First">The first line.</param>
/// <param name="Lines">How many there are.</param>
/// <param name="Views">The views that it answers for. Any others only give context.</param>
internal sealed record Sheet(ConeGeometry Geometry, int First, int Lines, int[] Views)
{
    /// <summary>Enough for the whole sinogram of a usual slice.</summary>
    private const int MostViews = 2048;

    private const int ViewsOfContext = 32, RowsOfContext = 8;

    /// <summary>Sheets, in ascending order, that between them answer for all of a set.</summary>
    public static Sheet[] Covering(RaySet rays)
    {
        var geometry = rays.Geometry;
        return geometry.Rows == 1
            ? [.. rays.Views.GroupBy(view => view / MostViews).Select(views => OfViews([.. views]))]
            : Array.ConvertAll(rays.Views, OfRows);

        Sheet OfViews(int[] views)
        {
            var first = Math.Max(views[0] - ViewsOfContext, 0);
            return new Sheet(geometry, first, Math.Min(views[^1] + 1 + ViewsOfContext, geometry.Views) - first, views);
        }

        Sheet OfRows(int view)
        {
            var first = Math.Max(rays.RowsOf(view).First - RowsOfContext, 0);
            var end = Math.Min(rays.RowsOf(view).End + RowsOfContext, geometry.Rows);
            return new Sheet(geometry, view * geometry.Rows + first, end - first, [view]);
        }
    }

    public Sinogram Read(ViewSource source)
    {
        var lines = new Sinogram(Lines, Geometry.Channels);
        for (var line = First; line < First + Lines; line += Geometry.Rows)
        {
            source(line / Geometry.Rows, line % Geometry.Rows, RowsOf(line / Geometry.Rows, lines));
        }

        return lines;
    }

    /// <summary>Adds the views that it answers for.</summary>
    public void AddTo(RayValues target, Sinogram lines)
    {
        foreach (var view in Views)
        {
            target.Add(view, First % Geometry.Rows, RowsOf(view, lines));
        }
    }

    public Mask Cut(RaySet rays) => rays.MaskOf(First, Lines);

    /// <summary>
    /// The runs of a mask of this sheet that it answers for, with their lines counted through the scan.
    /// </summary>
    public List<PixelRun> OwnRuns(Mask mask) => mask.Runs()
        .ConvertAll(run => run with { Y = First + run.Y })
        .FindAll(run => run.Y / Geometry.Rows >= Views[0] && run.Y / Geometry.Rows <= Views[^1]);

    private Span<float> RowsOf(int view, Sinogram lines) => lines.Values.AsSpan(
        (view - First / Geometry.Rows) * Geometry.Channels, Math.Min(Lines, Geometry.Rows) * Geometry.Channels);
}

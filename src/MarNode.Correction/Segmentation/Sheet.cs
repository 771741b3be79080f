using MarNode.Correction.Volumes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// Neighbouring lines of a scan in three dimensions, which the steps for a sinogram can treat as one: some views of a detector with
/// one row, or else some rows of one view. Lines are counted as in a <see cref="ConeTrace"/>.
/// </summary>
/// <param name="First">The first line.</param>
/// <param name="Lines">How many there are.</param>
/// <param name="Own">The lines, counted from the first, that it answers for. The others only give context.</param>
internal sealed record Sheet(int First, int Lines, Range Own)
{
    private const int OwnViews = 512, ViewsOfContext = 32, RowsOfContext = 8;

    /// <summary>Sheets, in ascending order, that between them answer for a whole trace.</summary>
    public static Sheet[] Covering(ConeTrace trace, ConeGeometry cone) => cone.Rows == 1
        ? [.. trace.Views.GroupBy(view => view / OwnViews).Select(views =>
        {
            var first = Math.Max(views.First() - ViewsOfContext, 0);
            var end = Math.Min(views.Last() + 1 + ViewsOfContext, cone.Views);
            return new Sheet(first, end - first, (views.First() - first)..(views.Last() + 1 - first));
        })]
        : [.. trace.Views.Select(view =>
        {
            var first = Math.Max(trace.RowsOf(view).First - RowsOfContext, 0);
            return new Sheet(view * cone.Rows + first, Math.Min(trace.RowsOf(view).End + RowsOfContext, cone.Rows) - first, ..);
        })];

    public Sinogram Read(ViewSource views, ConeGeometry cone)
    {
        var lines = new Sinogram(Lines, cone.Channels);
        var atOnce = Math.Min(Lines, cone.Rows);
        for (var line = 0; line < Lines; line += atOnce)
        {
            views((First + line) / cone.Rows, (First + line) % cone.Rows, lines.Values.AsSpan(line * cone.Channels, atOnce * cone.Channels));
        }

        return lines;
    }

    public Mask Cut(ConeTrace trace) => trace.MaskOf(First, Lines);

    /// <summary>The runs of a mask of this sheet that it answers for, with their lines counted through the scan.</summary>
    public List<PixelRun> OwnRuns(Mask mask)
    {
        var (start, count) = Own.GetOffsetAndLength(Lines);
        return mask.Runs().FindAll(run => run.Y >= start && run.Y < start + count).ConvertAll(run => run with { Y = First + run.Y });
    }
}

using MarNode.Correction.Measured;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Volumes;

/// <summary>The <see cref="GeometryCheck"/> of a scan in three dimensions, on the rays that come nearest to one plane.</summary>
internal static class ConeCheck
{
    /// <summary>Opposite rays of a helix pass at different heights, and so differ more than those of a circle.</summary>
    private const double SuspectInHelix = 0.05;

    /// <summary>Noise and interpolation leave about this mismatch with any geometry.</summary>
    private const double LeastTelling = 0.002;

    private const double TurnsOfHelix = 1.25;
    private const int HeightsOfHelix = 7;

    /// <summary>With fewer rows than this, a view is too narrow to tell its rows from its channels, or which way the table moves.</summary>
    private const int FewestRows = 8;

    /// <returns>Warnings.</returns>
    /// <exception cref="ProjectionDataException">The geometry is not that of the data.</exception>
    public static IEnumerable<string> Inspect(ConeGeometry cone, ViewSource views)
    {
        // A wrong geometry shows at every height of the object, and thin metal at one only.
        var planes = Planes(cone, views);
        var most = planes.Max(plane => plane.Mass);
        var (rays, _, mismatch) = planes.Where(plane => plane.Mass >= most / 2).MinBy(plane => plane.Mismatch)!;
        var suspect = cone.IsHelical ? SuspectInHelix : GeometryCheck.SuspectMismatch;

        // Rough rows alone prove nothing: a stack of thin discs has them too.
        if (cone.Rows >= FewestRows && mismatch > suspect)
        {
            var rows = new Sinogram(cone.Rows, cone.Channels);
            views(cone.Views / 2, 0, rows.Values);
            GeometryCheck.RequireSmoothLines(rows, "Swap Rows and Channels, or write each view row after row.");
        }

        // The object may lie wholly above or below the plane of a circle.
        List<string> warnings = rays.Values.Max() > 0 || cone.Rows == 1 ? [.. GeometryCheck.Judge(rays, cone.Fan, mismatch, suspect)] : [];

        // A round object at the axis stays below those limits, whatever small things it holds.
        if (FitsBetter(cone with { ArcDegrees = -cone.ArcDegrees }, times: 2))
        {
            warnings.Add("Opposite rays agree better if the gantry turns the other way. Check the sign of ArcDegrees, and ReverseChannels.");
        }

        if (cone is { IsHelical: true, Rows: >= FewestRows } && FitsBetter(cone with { TableMmPerTurn = -cone.TableMmPerTurn }, times: 1.5))
        {
            warnings.Add("Opposite rays agree better if the table moves the other way. Check the sign of TableMmPerTurn, and ReverseRows.");
        }

        return warnings;

        bool FitsBetter(ConeGeometry other, double times) =>
            planes.Average(plane => plane.Mismatch) > Math.Max(times * Planes(other, views).Average(plane => plane.Mismatch), LeastTelling);
    }

    private static Plane[] Planes(ConeGeometry cone, ViewSource views)
    {
        var count = cone.IsHelical ? (int)Math.Min(TurnsOfHelix * cone.ViewsPerTurn, cone.Views) : cone.Views;
        return [.. Enumerable.Range(0, cone.IsHelical ? HeightsOfHelix : 1)
            .Select(height => Rays(cone, views, height * (cone.Views - count) / (HeightsOfHelix - 1), count))
            .Select(rays => new Plane(rays, GeometryCheck.Mass(rays.Values), Mismatch(cone, rays)))];
    }

    /// <summary>From each of some views, the row that crosses the axis nearest to where the source stands in the middle one.</summary>
    private static Sinogram Rays(ConeGeometry cone, ViewSource views, int first, int count)
    {
        var plane = new Sinogram(count, cone.Channels);
        for (var line = 0; line < count; line++)
        {
            var row = cone.CentreRow + (cone.SourceZMmOf(count / 2.0) - cone.SourceZMmOf(line)) / cone.RowMmAtAxis;
            views(first + line, (int)Math.Clamp(Math.Round(row), 0, cone.Rows - 1), plane.View(line));
        }

        return plane;
    }

    /// <summary>How much rays differ from those half a turn later, as a share of the rays that have such a one.</summary>
    private static double Mismatch(ConeGeometry cone, Sinogram plane)
    {
        var difference = new Sinogram(plane.Views, plane.Channels);
        List<float> compared = [];
        for (var channel = 0; channel < plane.Channels; channel++)
        {
            var (later, across) = cone.OppositeOf(0, channel);
            var (ahead, left) = ((int)later, (int)across);
            for (var view = 0; view + ahead + 1 < plane.Views && across >= 0 && left + 1 < plane.Channels; view++)
            {
                float InView(int at) => float.Lerp(plane[at, left], plane[at, left + 1], (float)(across - left));
                difference[view, channel] = plane[view, channel] - float.Lerp(InView(view + ahead), InView(view + ahead + 1), (float)(later - ahead));
                compared.Add(plane[view, channel]);
            }
        }

        return compared.Count < plane.Channels ? 0 : GeometryCheck.SummedDifference(difference) / GeometryCheck.Mass([.. compared]);
    }

    private sealed record Plane(Sinogram Rays, double Mass, double Mismatch);
}

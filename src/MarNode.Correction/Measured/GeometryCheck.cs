using System.Numerics.Tensors;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>
/// Finds geometries that fit a file's size but not its contents, from the fact that a turn measures each line twice.
/// It looks at the rays that come nearest to one plane.
/// </summary>
internal static class GeometryCheck
{
    /// <summary>
    /// Opposite rays of a helix pass at different heights, and so differ more than those of a circle.
    /// </summary>
    private const double SuspectInCircle = 0.02, SuspectInHelix = 0.05, Wrong = 0.15;

    /// <summary>Noise and interpolation leave about this mismatch with any geometry.</summary>
    private const double LeastTelling = 0.002;

    /// <summary>
    /// With fewer, a view is too narrow to tell its rows from its channels, or which way the table moves.
    /// </summary>
    private const int FewestRows = 8;

    /// <summary>A transmission of 1, with room for noise.</summary>
    private const float FullTransmission = 1.2f;

    /// <returns>Warnings.</returns>
    /// <exception cref="ProjectionDataException">The geometry is not that of the data.</exception>
    public static List<string> Inspect(ConeGeometry cone, ViewSource views)
    {
        // A wrong geometry shows at every height of the object, and thin metal at one only.
        var planes = RayPlane.Of(cone, views);
        var most = planes.Max(plane => plane.Mass);
        var (rays, _, mismatch) = planes.Where(plane => plane.Mass >= most / 2).MinBy(plane => plane.Mismatch)!;
        var suspect = cone.IsHelical ? SuspectInHelix : SuspectInCircle;
        if (cone is { Rows: 1, IsHelical: false })
        {
            RequireSmoothLines(rays, "Swap Views and Channels, or write the file view after view.");
        }

        // Rough rows alone prove nothing: a stack of thin discs has them too.
        if (cone.Rows >= FewestRows && mismatch > suspect)
        {
            var rows = new Sinogram(cone.Rows, cone.Channels);
            views(cone.Views / 2, 0, rows.Values);
            RequireSmoothLines(rows, "Swap Rows and Channels, or write each view row after row.");
        }

        List<string> warnings = [.. JudgeOpposites(mismatch, suspect), .. JudgeEnds(rays, cone.Fan)];

        // A round object at the axis stays below those limits, whatever small things it holds.
        if (FitsBetter(cone with { ArcDegrees = -cone.ArcDegrees }, times: 2))
        {
            warnings.Add(
                "Opposite rays agree better if the gantry turns the other way. "
                + "Check the sign of ArcDegrees, and ReverseChannels.");
        }

        if (cone is { IsHelical: true, Rows: >= FewestRows }
            && FitsBetter(cone with { TableMmPerTurn = -cone.TableMmPerTurn }, 1.5))
        {
            warnings.Add(
                "Opposite rays agree better if the table moves the other way. "
                + "Check the sign of TableMmPerTurn, and ReverseRows.");
        }

        return warnings;

        bool FitsBetter(ConeGeometry other, double times) =>
            planes.Average(plane => plane.Mismatch) is var own and > LeastTelling
            && own > times * RayPlane.Of(other, views).Average(plane => plane.Mismatch);
    }

    /// <summary>Refuses values that would run more smoothly with their two dimensions swapped.</summary>
    private static void RequireSmoothLines(Sinogram lines, string advice)
    {
        var roughness = Roughness(lines, lines.Channels);
        if (roughness > SuspectInCircle && roughness > 3 * Roughness(lines, lines.Views))
        {
            throw new ProjectionDataException(
                $"The projections run smoothly in rows of {lines.Views} values, not of {lines.Channels}.\n{advice}");
        }
    }

    /// <summary>How much the values differ from those one row on, if rows have this length.</summary>
    private static double Roughness(Sinogram sinogram, int rowLength)
    {
        var steps = new float[sinogram.Values.Length - rowLength];
        TensorPrimitives.Subtract(sinogram.Values.AsSpan(rowLength), sinogram.Values.AsSpan(0, steps.Length), steps);
        return TensorPrimitives.SumOfMagnitudes(steps) / RayPlane.MassOf(sinogram.Values);
    }

    private static string[] JudgeOpposites(double mismatch, double suspect)
    {
        var finding = $"Opposite rays differ by {100 * mismatch:F0}%";
        if (mismatch > Wrong)
        {
            throw new ProjectionDataException(
                $"{finding}, so the geometry is not that of these projections.\nCheck Views, Channels, CentreChannel, "
                + "ArcDegrees, the direction of rotation, and that the file holds view after view.");
        }

        return mismatch > suspect
            ? [$"{finding}: the object moved, or CentreChannel, the fan or the direction of rotation is wrong."]
            : [];
    }

    /// <summary>Looks at the end of the detector that bounds the field. The other may lie within the object.</summary>
    private static string[] JudgeEnds(Sinogram rays, FanGeometry fan)
    {
        var end = fan.CentreChannel > fan.Channels / 2.0 ? 0 : fan.Channels - 1;
        var cutViews = Enumerable.Range(0, rays.Views).Count(view => rays[view, end] > RayPlane.Matter);
        var isBrightestInAir = rays[0, end] > TensorPrimitives.Average<float>(rays.View(0));
        if (cutViews > rays.Views / 2 && TensorPrimitives.Max(rays.Values) < FullTransmission && isBrightestInAir)
        {
            throw new ProjectionDataException(
                "The values are near 1 in air and lower behind the object, like transmissions. "
                + "Give line integrals, -ln(counts / blank counts).");
        }

        return cutViews > rays.Views / 50
            ? ["The object reaches beyond the detector, which raises HU towards the rim of the field."]
            : [];
    }
}

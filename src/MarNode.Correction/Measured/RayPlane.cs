using System.Numerics.Tensors;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Measured;

/// <summary>The rays of about a turn that come nearest to one plane.</summary>
/// <param name="Rays">One row of each view.</param>
/// <param name="Mass">Their sum.</param>
/// <param name="Mismatch">By what share they differ from those half a turn later.</param>
internal sealed record RayPlane(Sinogram Rays, double Mass, double Mismatch)
{
    /// <summary>A line integral that is certainly not air: some 25 mm of water.</summary>
    public const float Matter = 0.5f;

    private const double TurnsOfHelix = 1.25;
    private const int HeightsOfHelix = 7;

    /// <summary>
    /// Differences are first summed over so many views: noise averages out, and a wrong geometry does not.
    /// </summary>
    private const int Block = 24;

    /// <summary>The plane of a circle, or some along a helix.</summary>
    public static RayPlane[] Of(ConeGeometry cone, ViewSource views)
    {
        var count = cone.IsHelical ? (int)Math.Min(TurnsOfHelix * cone.ViewsPerTurn, cone.Views) : cone.Views;
        var isHalfTurn = Math.Abs(cone.ArcDegrees) == 180;
        return [.. Enumerable.Range(0, cone.IsHelical ? HeightsOfHelix : 1)
            .Select(height => Read(cone, views, height * (cone.Views - count) / (HeightsOfHelix - 1), count))
            .Select(rays =>
                new RayPlane(rays, MassOf(rays.Values), isHalfTurn ? Closure(cone, rays) : Difference(cone, rays)))];
    }

    /// <summary>
    /// The sum of the values, but never so little that the noise of an empty scan looks like a mismatch.
    /// </summary>
    public static double MassOf(ReadOnlySpan<float> values) =>
        Floored(TensorPrimitives.SumOfMagnitudes(values), values.Length);

    private static double Floored(double mass, int rays) => Math.Max(mass, Matter / 5 * rays);

    /// <summary>
    /// From each view, the row that crosses the axis nearest to where the source stands in the middle one.
    /// </summary>
    private static Sinogram Read(ConeGeometry cone, ViewSource views, int first, int count)
    {
        var plane = new Sinogram(count, cone.Channels);
        for (var line = 0; line < count; line++)
        {
            var row = cone.CentreRow + (cone.SourceZMmOf(count / 2.0) - cone.SourceZMmOf(line)) / cone.RowMmAtAxis;
            views(first + line, (int)Math.Clamp(Math.Round(row), 0, cone.Rows - 1), plane.View(line));
        }

        return plane;
    }

    private static double Difference(ConeGeometry cone, Sinogram plane)
    {
        var block = Math.Clamp(plane.Views / 4, 1, Block);
        double total = 0, mass = 0;
        var compared = 0;
        for (var channel = 0; channel < plane.Channels; channel++)
        {
            var (later, across) = cone.OppositeOf(0, channel);
            var (ahead, left) = ((int)later, (int)across);
            var views = across >= 0 && left + 1 < plane.Channels ? Math.Max(plane.Views - ahead - 1, 0) : 0;
            float InView(int at) => float.Lerp(plane[at, left], plane[at, left + 1], (float)(across - left));
            for (var start = 0; start < views; start += block)
            {
                var sum = 0f;
                for (var view = start; view < Math.Min(start + block, views); view++)
                {
                    var opposite = float.Lerp(InView(view + ahead), InView(view + ahead + 1), (float)(later - ahead));
                    sum += plane[view, channel] - opposite;
                    mass += Math.Abs(plane[view, channel]);
                }

                total += Math.Abs(sum);
            }

            compared += views;
        }

        return compared < plane.Channels ? 0 : total / Floored(mass, compared);
    }

    /// <summary>Half a turn has opposite rays only where it closes. What views differ by anyway is taken off.</summary>
    private static double Closure(ConeGeometry cone, Sinogram plane)
    {
        var total = 0.0;
        for (var channel = 0; channel < plane.Channels; channel++)
        {
            var mirrored = (int)Math.Round(2 * cone.Fan.CentreChannel - channel);
            if (mirrored >= 0 && mirrored < plane.Channels)
            {
                total += Math.Abs(plane[0, channel] - plane[plane.Views - 1, mirrored]);
                total -= Math.Abs(plane[0, channel] - plane[1, channel]);
            }
        }

        return total / MassOf(plane.View(0));
    }
}

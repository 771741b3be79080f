using System.Numerics.Tensors;
using MarNode.Correction.Rays;
using MarNode.Correction.Steps;
using MarNode.Tomography;

namespace MarNode.Correction.Auto.Measured;

/// <summary>
/// Mends each ray through metal from two estimates. The corrected ray is the measured one less what the metal and its
/// streaks add to the plain image along it. The replaced ray is the prior's. The first keeps what the detector saw,
/// and counts for less the more of its photons the metal took.
/// </summary>
internal static class RayMending
{
    /// <summary>
    /// The corrected ray's weight is the square of what the metal lets through, and 1/e behind this much.
    /// </summary>
    private const float Thin = 26 * Attenuation.Water;

    /// <summary>
    /// Anatomy too fine for the image adds up to about this much water. More is the metal's own edge.
    /// </summary>
    private const float Detail = 2 * Attenuation.Water;

    /// <summary>A ray within so many channels of dense metal shares in its edge, which aliases.</summary>
    private const int EdgeChannels = 2;

    /// <summary>
    /// The clear rays on which the prior's blur is measured lie between these distances from the trace.
    /// </summary>
    private const int NearestClear = 3, FurthestClear = 12;

    /// <summary>With many rows, so many views measure that blur for all.</summary>
    private const int BlurViews = 32;

    /// <summary>A correction smooths what the metal hid more than what those rays saw.</summary>
    private const float HiddenBlur = 1.4f;

    public static RayValues Change(MetalScan scan, Func<RaySet, RayValues> projectPrior)
    {
        var step = scan.Trace.Geometry.Rows == 1 ? 1 : Math.Max(scan.Trace.Views.Length / BlurViews, 1);
        var sampled = scan.Trace.Views.Where((_, index) => index % step == 0).ToHashSet();
        int Reach(int view) => sampled.Contains(view) ? FurthestClear : 1;
        var tissue = projectPrior(scan.Trace.Widened(view => Reach(view) + 1));
        var plain = scan.Projector.Project(scan.Projector.Each(slice => scan[slice].Image), scan.Trace.Widened(2));
        var blur = HiddenBlur * BlurOf(tissue, scan, scan.Trace.Widened(Reach));
        return scan.Replace(scan.Trace, (sheet, measured, trace) =>
        {
            var replaced = Inpaint.Guided(measured, Sharpen(sheet.Read(tissue.Read), blur), trace);
            var unexplained = measured - Inpaint.Guided(measured, Sharpen(sheet.Read(plain.Read), blur), trace);
            var metal = measured - replaced;
            foreach (var (line, start, end) in trace.Runs())
            {
                for (var channel = start; channel < end; channel++)
                {
                    var beside = metal.View(
                        line)[Math.Max(channel - EdgeChannels, start)..Math.Min(channel + EdgeChannels + 1, end)];
                    var detail = unexplained[line, channel];
                    var doubt = Math.Max(TensorPrimitives.Max(beside), 0) / Thin + detail * detail / (Detail * Detail);
                    replaced[line, channel] += MathF.Exp(-doubt) * detail;
                }
            }

            return replaced;
        });
    }

    /// <summary>
    /// An image's rays have passed through the kernel and the pixels, and would cast streaks from every edge of bone
    /// unless that is undone. This is the multiple of their curvature that best fits the clear rays to the measured.
    /// </summary>
    private static float BlurOf(RayValues tissue, MetalScan scan, RaySet far)
    {
        var near = scan.Trace.Widened(NearestClear);
        var sheets = Sheet.Covering(scan.Trace);
        var sums = scan.Projector.Loop.Make(sheets.Length, index =>
        {
            var sheet = sheets[index];
            var rays = sheet.Read(tissue.Read);
            var curvature = Curvature(rays).Values;
            sheet.Cut(far).Except(sheet.Cut(near)).Invert().Paint(curvature, 0);
            var excess = (rays - sheet.Read(scan.Measured)).Values;
            return (Product: (double)TensorPrimitives.Dot(curvature, excess),
                Square: (double)TensorPrimitives.SumOfSquares(curvature));
        });
        return (float)(sums.Sum(sum => sum.Product) / Math.Max(sums.Sum(sum => sum.Square), 1));
    }

    private static Sinogram Sharpen(Sinogram rays, float blur) => rays - Curvature(rays) * blur;

    /// <summary>The second difference along each line, and 0 at its ends.</summary>
    private static Sinogram Curvature(Sinogram rays)
    {
        var curvature = new Sinogram(rays.Views, rays.Channels);
        for (var line = 0; line < rays.Views; line++)
        {
            var inner = curvature.View(line)[1..^1];
            TensorPrimitives.Add(rays.View(line)[..^2], rays.View(line)[2..], inner);
            TensorPrimitives.MultiplyAdd(rays.View(line)[1..^1], -2, inner, inner);
        }

        return curvature;
    }
}

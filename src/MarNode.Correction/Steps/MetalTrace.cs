using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>The rays that cross a set of pixels.</summary>
internal static class MetalTrace
{
    /// <summary>How far the scanner's blur carries metal beyond a threshold's outline.</summary>
    public const double RimPixels = 1;

    /// <summary>The fractional channels between which a run of pixels lies, from the centres of its first and last pixel.</summary>
    private delegate (double First, double Last) Shadow(double leftMm, double rightMm, double yMm);

    public static Mask Of(Mask pixels, Projector projector)
    {
        var (geometry, grid) = (projector.Geometry, projector.Grid);
        var runs = pixels.Runs().ConvertAll(run => (Y: grid.YMm(run.Y), Left: grid.XMm(run.Start), Right: grid.XMm(run.End - 1)));
        var trace = new Mask(geometry.Channels, geometry.Views);
        for (var view = 0; view < geometry.Views && runs.Count > 0; view++)
        {
            var shadowOf = ShadowsIn(geometry, view, grid.PixelMm / 2);
            foreach (var run in runs)
            {
                var (first, last) = shadowOf(run.Left, run.Right, run.Y);
                var start = (int)Math.Clamp(Math.Ceiling(first), 0, geometry.Channels);
                var end = (int)Math.Clamp(Math.Floor(last) + 1, start, geometry.Channels);
                trace.Add(new PixelRun(view, start, end));
            }
        }

        return trace;
    }

    private static Shadow ShadowsIn(ScanGeometry geometry, int view, double halfMm)
    {
        if (geometry is ParallelGeometry beams)
        {
            return ParallelShadows(beams, view, halfMm);
        }

        // A fan magnifies what is near its source, so each corner is projected by itself.
        return (leftMm, rightMm, yMm) =>
        {
            ReadOnlySpan<double> corners =
            [
                geometry.ChannelOf(view, leftMm - halfMm, yMm - halfMm), geometry.ChannelOf(view, rightMm + halfMm, yMm - halfMm),
                geometry.ChannelOf(view, leftMm - halfMm, yMm + halfMm), geometry.ChannelOf(view, rightMm + halfMm, yMm + halfMm),
            ];
            return (TensorPrimitives.Min(corners), TensorPrimitives.Max(corners));
        };
    }

    /// <summary>Parallel beams, which every image uses, cast the same shadow from every pixel and take the view's sine only once.</summary>
    private static Shadow ParallelShadows(ParallelGeometry beams, int view, double halfMm)
    {
        var (sin, cos) = double.SinCosPi((double)view / beams.Views);
        var reach = Math.Abs(ChannelOf(halfMm, 0) - beams.CentreChannel) + Math.Abs(ChannelOf(0, halfMm) - beams.CentreChannel);
        return (leftMm, rightMm, yMm) =>
        {
            var (a, b) = (ChannelOf(leftMm, yMm), ChannelOf(rightMm, yMm));
            return (Math.Min(a, b) - reach, Math.Max(a, b) + reach);
        };

        double ChannelOf(double xMm, double yMm) => (xMm * cos + yMm * sin) / beams.ChannelMm + beams.CentreChannel;
    }
}

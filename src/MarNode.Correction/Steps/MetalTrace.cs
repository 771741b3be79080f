using MarNode.Tomography;

namespace MarNode.Correction.Steps;

/// <summary>The rays that cross a set of pixels.</summary>
internal static class MetalTrace
{
    /// <summary>How far the scanner's blur carries metal beyond a threshold's outline.</summary>
    public const double RimPixels = 1;

    public static Mask Of(Mask pixels, Projector projector)
    {
        var (geometry, grid) = (projector.Geometry, projector.Grid);
        var runs = pixels.Runs().ConvertAll(run => (Y: grid.YMm(run.Y), Left: grid.XMm(run.Start), Right: grid.XMm(run.End - 1)));
        var trace = new Mask(geometry.Channels, geometry.Views);
        var half = grid.PixelMm / 2;
        for (var view = 0; view < geometry.Views && runs.Count > 0; view++)
        {
            // Half a pixel's shadow, taken at the axis: a fan's magnification changes it by a fraction of a channel only.
            var channelOf = ChannelsIn(geometry, view);
            var centre = channelOf(0, 0);
            var reach = Math.Abs(channelOf(half, 0) - centre) + Math.Abs(channelOf(0, half) - centre);
            foreach (var run in runs)
            {
                var (a, b) = (channelOf(run.Left, run.Y), channelOf(run.Right, run.Y));
                var start = (int)Math.Clamp(Math.Ceiling(Math.Min(a, b) - reach), 0, geometry.Channels);
                var end = (int)Math.Clamp(Math.Floor(Math.Max(a, b) + reach) + 1, start, geometry.Channels);
                trace.Add(new PixelRun(view, start, end));
            }
        }

        return trace;
    }

    /// <summary><see cref="ScanGeometry.ChannelOf"/> for one view. Parallel beams, which every image uses, take its sine only once.</summary>
    private static Func<double, double, double> ChannelsIn(ScanGeometry geometry, int view)
    {
        if (geometry is not ParallelGeometry beams)
        {
            return (xMm, yMm) => geometry.ChannelOf(view, xMm, yMm);
        }

        var (sin, cos) = double.SinCosPi((double)view / beams.Views);
        return (xMm, yMm) => (xMm * cos + yMm * sin) / beams.ChannelMm + beams.CentreChannel;
    }
}

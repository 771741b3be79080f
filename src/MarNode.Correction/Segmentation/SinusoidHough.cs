using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Segmentation;

/// <summary>
/// The Hough transform over the curves that points (r, β) draw in a sinogram. Turning a point by one view only shifts its curve,
/// so all β of one r are counted at once.
/// </summary>
internal static class SinusoidHough
{
    /// <summary>So many views vote, evenly spread, that a count fits a byte.</summary>
    private const int MostVoters = 255;

    /// <summary>A point is on a peak if it has this share of the most votes within the reach.</summary>
    private const double Plateau = 0.8;
    private const double PeakReachMm = 3;

    /// <summary>For the point at each pixel, the share of views in which its curve lies inside <paramref name="region"/>.</summary>
    public static Image Vote(Mask region, ScanGeometry geometry, ImageGrid grid)
    {
        var (byChannel, turn) = ByChannel(region, geometry);
        var radii = (int)(double.Hypot(grid.Width, grid.Height) / 2) + 2;
        var voters = Math.Min(MostVoters, turn);

        // Steps of β as fine as a pixel at the largest radius take several passes, each turned by a fraction of a view.
        var passes = (int)Math.Ceiling(Math.Tau * radii / turn);
        var accumulator = new byte[radii * passes * turn];
        for (var cell = 0; cell < radii * passes; cell++)
        {
            var (radiusMm, (sin, cos)) = (cell / passes * grid.PixelMm, double.SinCosPi(2.0 * (cell % passes) / (passes * turn)));
            var votes = accumulator.AsSpan(cell * turn, turn);
            for (var voter = 0; voter < voters; voter++)
            {
                var view = voter * turn / voters;
                if (Math.Round(geometry.ChannelOf(view, radiusMm * cos, radiusMm * sin)) is var channel && channel >= 0 && channel < geometry.Channels)
                {
                    TensorPrimitives.Add(votes, byChannel.AsSpan((int)channel * 2 * turn + view, turn), votes);
                }
            }
        }

        var shares = new Image(grid);
        for (var i = 0; i < shares.Pixels.Length; i++)
        {
            var (x, y) = (grid.XMm(i % grid.Width) / grid.PixelMm, grid.YMm(i / grid.Width) / grid.PixelMm);
            var step = (int)Math.Round((Math.Atan2(y, x) / Math.Tau + 1) * passes * turn) % (passes * turn);
            shares.Pixels[i] = (float)accumulator[((int)Math.Round(Math.Sqrt(x * x + y * y)) * passes + step % passes) * turn + step / passes] / voters;
        }

        return shares;
    }

    /// <summary>The local maxima of the votes, which for anything wider than a point are plateaus.</summary>
    public static Mask Peaks(Image shares, double fewest)
    {
        var (highest, next, width) = (shares.Pixels.ToArray(), shares.Pixels.ToArray(), shares.Width);
        for (var round = 0; round < Math.Max(2, PeakReachMm / shares.PixelMm); round++)
        {
            foreach (var shift in new[] { 1, width })
            {
                TensorPrimitives.Max(highest.AsSpan(..^shift), highest.AsSpan(shift), next.AsSpan(..^shift));
                TensorPrimitives.Max(next.AsSpan(..^shift), next.AsSpan(shift), highest.AsSpan(shift));
            }
        }

        var peaks = new Mask(width, shares.Height);
        for (var i = 0; i < highest.Length; i++)
        {
            peaks[i] = shares.Pixels[i] >= Math.Max(fewest, Plateau * highest[i]);
        }

        return peaks;
    }

    /// <summary>Each channel over two whole turns. The second half of a turn of parallel beams is the first one mirrored.</summary>
    private static (byte[] Values, int Turn) ByChannel(Mask region, ScanGeometry geometry)
    {
        var turn = geometry is ParallelGeometry ? 2 * geometry.Views : geometry.Views;
        var (values, mirror) = (new byte[geometry.Channels * 2 * turn], (int)Math.Round(2 * geometry.ChannelOf(0, 0, 0)));
        for (var view = 0; view < 2 * turn; view++)
        {
            foreach (var (start, end) in region.Runs(view % geometry.Views))
            {
                for (var channel = start; channel < end; channel++)
                {
                    if ((view % turn < geometry.Views ? channel : mirror - channel) is var seen && seen >= 0 && seen < geometry.Channels)
                    {
                        values[seen * 2 * turn + view] = 1;
                    }
                }
            }
        }

        return (values, turn);
    }
}

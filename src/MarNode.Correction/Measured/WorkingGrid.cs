using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>The grid on which pipelines see a measured slice. It holds the whole object, since metal outside the image streaks it too.</summary>
internal static class WorkingGrid
{
    /// <summary>Time grows with the cube of the side, so a large object gets coarser pixels instead.</summary>
    private const int UsualSide = 512;

    private const double MarginMm = 4;

    /// <summary>Rays through less than 30 mm of water, such as those through the table alone, do not widen the grid.</summary>
    private const float Thin = 30 * Attenuation.Water;

    /// <summary>How far, as a sine, a ray may be from upright or level and still bound the object.</summary>
    private const double Tilt = 0.1;

    /// <summary>From any choice of views, whose rays <paramref name="rayOf"/> gives by line and channel.</summary>
    public static ImageGrid Around(Sinogram sinogram, Func<int, double, Ray> rayOf, ScanProtocol protocol)
    {
        var (wanted, (widthMm, heightMm)) = (protocol.Grid, Extent(sinogram, rayOf));
        (widthMm, heightMm) = (Math.Max(widthMm, wanted.Width * wanted.PixelMm), Math.Max(heightMm, wanted.Height * wanted.PixelMm));
        if (widthMm <= wanted.Width * wanted.PixelMm && heightMm <= wanted.Height * wanted.PixelMm)
        {
            return wanted;
        }

        // Pixels finer than the rays add work and no detail. An equal parity keeps pixels of the same size in the same places.
        var pixelMm = Math.Max(Math.Max(wanted.PixelMm, protocol.Rays.ChannelMmAtAxis),
            Math.Max(widthMm, heightMm) / Math.Max(UsualSide, wanted.Width));
        int Side(double lengthMm, int parity) => 2 * (int)Math.Ceiling(lengthMm / pixelMm / 2 - 1e-6) + parity % 2;
        return new ImageGrid(Side(widthMm, wanted.Width), Side(heightMm, wanted.Height), pixelMm);
    }

    /// <summary>Each side is the upper quartile of the views along it: a table is seen edge-on in few, and an offset detector cuts half short.</summary>
    private static (double WidthMm, double HeightMm) Extent(Sinogram sinogram, Func<int, double, Ray> rayOf)
    {
        var (matter, tilt) = (Math.Min(Thin, TensorPrimitives.Max(sinogram.Values) / 20), Math.Max(Tilt, Math.Tau / sinogram.Views));
        var edges = new List<Ray>();
        for (var view = 0; view < sinogram.Views; view++)
        {
            var values = sinogram.View(view).ToArray();
            if (Array.FindIndex(values, value => value > matter) is var first and >= 0)
            {
                edges.AddRange(rayOf(view, first), rayOf(view, Array.FindLastIndex(values, value => value > matter)));
            }
        }

        return (Across(Math.Cos, Math.Sin), Across(Math.Sin, Math.Cos));

        double Across(Func<double, double> along, Func<double, double> aside) => 2 * (MarginMm + edges
            .Where(ray => Math.Abs(aside(ray.Angle)) < tilt)
            .GroupBy(ray => ray.OffsetMm * along(ray.Angle) > 0, ray => Math.Abs(ray.OffsetMm))
            .Select(side => side.Order().ElementAt(side.Count() * 3 / 4))
            .DefaultIfEmpty()
            .Max());
    }
}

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

    public static ImageGrid Around(Sinogram sinogram, ScanProtocol protocol)
    {
        var (wanted, (widthMm, heightMm)) = (protocol.Grid, Extent(sinogram, protocol.Geometry));
        (widthMm, heightMm) = (Math.Max(widthMm, wanted.Width * wanted.PixelMm), Math.Max(heightMm, wanted.Height * wanted.PixelMm));
        if (widthMm <= wanted.Width * wanted.PixelMm && heightMm <= wanted.Height * wanted.PixelMm)
        {
            return wanted;
        }

        // Pixels finer than the rays add work and no detail. An equal parity keeps pixels of the same size in the same places.
        var pixelMm = Math.Max(Math.Max(wanted.PixelMm, ScanField.PitchMm(protocol.Geometry)), Math.Max(widthMm, heightMm) / Math.Max(UsualSide, wanted.Width));
        int Side(double lengthMm, int parity) => 2 * (int)Math.Ceiling(lengthMm / pixelMm / 2 - 1e-6) + parity % 2;
        return new ImageGrid(Side(widthMm, wanted.Width), Side(heightMm, wanted.Height), pixelMm);
    }

    private static (double WidthMm, double HeightMm) Extent(Sinogram sinogram, ScanGeometry geometry)
    {
        var matter = Math.Min(Thin, TensorPrimitives.Max(sinogram.Values) / 20);
        var (x, y) = (0.0, 0.0);
        for (var view = 0; view < sinogram.Views; view++)
        {
            var dense = Array.ConvertAll(sinogram.View(view).ToArray(), value => value > matter);
            foreach (var channel in new[] { Array.IndexOf(dense, true), Array.LastIndexOf(dense, true) }.Where(channel => channel >= 0))
            {
                var (angle, offsetMm) = geometry.RayOf(view, channel);
                var tilt = Math.Max(Tilt, Math.Tau / sinogram.Views);
                x = Math.Abs(Math.Sin(angle)) < tilt ? Math.Max(x, Math.Abs(offsetMm)) : x;
                y = Math.Abs(Math.Cos(angle)) < tilt ? Math.Max(y, Math.Abs(offsetMm)) : y;
            }
        }

        return (2 * (x + MarginMm), 2 * (y + MarginMm));
    }
}

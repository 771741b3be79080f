using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>The disc that a scan's rays cover.</summary>
public static class ScanField
{
    public static double DiameterMm(ScanGeometry geometry) => 2 * Math.Max(-geometry.RayOf(0, -0.5).OffsetMm, geometry.RayOf(0, geometry.Channels - 0.5).OffsetMm);

    /// <summary>The distance between neighbouring rays at the axis of rotation.</summary>
    internal static double PitchMm(ScanGeometry geometry) => geometry.RayOf(0, geometry.ChannelOf(0, 0, 0) + 1).OffsetMm;

    /// <summary>The pixels that some views miss.</summary>
    internal static Mask Outside(ScanGeometry geometry, ImageGrid grid)
    {
        var (outside, radiusMm) = (new Mask(grid.Width, grid.Height), DiameterMm(geometry) / 2 - 2 * PitchMm(geometry));
        for (var y = 0; y < grid.Height; y++)
        {
            var halfChord = Math.Sqrt(Math.Max(radiusMm * radiusMm - grid.YMm(y) * grid.YMm(y), 0)) / grid.PixelMm;
            var side = (int)Math.Max(Math.Round(grid.Width / 2.0 - halfChord), 0);
            outside.Add(new PixelRun(y, 0, side));
            outside.Add(new PixelRun(y, outside.Width - side, outside.Width));
        }

        return outside;
    }
}

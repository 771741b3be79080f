using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>The disc that a scan's rays cover.</summary>
public static class ScanField
{
    public static double DiameterMm(ScanGeometry geometry) => 2 * Math.Max(-geometry.RayOf(0, -0.5).OffsetMm, geometry.RayOf(0, geometry.Channels - 0.5).OffsetMm);

    /// <summary>The distance between neighbouring rays at the axis of rotation.</summary>
    internal static double PitchMm(ScanGeometry geometry) => geometry.RayOf(0, geometry.ChannelOf(0, 0, 0) + 1).OffsetMm;

    /// <summary>The pixels that some views miss.</summary>
    internal static Mask Outside(ScanGeometry geometry, ImageGrid grid) => grid.Beyond(DiameterMm(geometry) / 2 - 2 * PitchMm(geometry));
}

using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>The disc that a scan's rays cover.</summary>
public static class ScanField
{
    public static double DiameterMm(ScanGeometry geometry) => 2 * Math.Max(-geometry.RayOf(0, -0.5).OffsetMm, geometry.RayOf(0, geometry.Channels - 0.5).OffsetMm);
}

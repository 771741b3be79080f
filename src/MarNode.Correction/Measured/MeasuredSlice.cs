using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>One slice's line integrals, checked against the geometry and with every ray finite.</summary>
/// <param name="Bins">One sinogram for each energy bin.</param>
/// <param name="Starved">For each bin, the rays that counted nothing and were interpolated.</param>
/// <param name="Warnings">What was found.</param>
internal sealed record MeasuredSlice(Sinogram[] Bins, Mask[] Starved, string[] Warnings)
{
    public static MeasuredSlice Read(MeasuredScan scan, int slice)
    {
        var bins = Enumerable.Range(0, scan.Protocol.BinCount).Select(bin => scan.Read(slice, bin)).ToArray();
        var mended = Array.ConvertAll(bins, BadRays.Mend);
        string Prefix(int bin) => bins.Length == 1 ? "" : bin == 0 ? "Low bin: " : "High bin: ";
        return new MeasuredSlice(
            bins,
            Array.ConvertAll(mended, bin => bin.Starved),
            [.. mended.Select((found, bin) => found.Warning?.Insert(0, Prefix(bin))).OfType<string>(), .. GeometryCheck.Inspect(bins[^1], scan.Protocol.Geometry)]);
    }
}

using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>One slice's line integrals, checked against the geometry and with every ray finite.</summary>
/// <param name="Bins">One sinogram for each energy bin.</param>
/// <param name="Starved">For each bin, the rays that counted nothing and were interpolated.</param>
/// <param name="Warnings">What was found.</param>
internal sealed record MeasuredSlice(Sinogram[] Bins, Mask[] Starved, string[] Warnings)
{
    /// <summary>The mean excess of the high bin's line integrals that noise cannot explain.</summary>
    private const float SwappedBy = 0.005f;

    public static MeasuredSlice Read(MeasuredScan scan, int slice)
    {
        var bins = Enumerable.Range(0, scan.Protocol.BinCount).Select(bin => scan.Read(slice, bin)).ToArray();
        var mended = Array.ConvertAll(bins, BadRays.Mend);
        if (bins is [var low, var high] && TensorPrimitives.Sum(high.Values) - TensorPrimitives.Sum(low.Values) > SwappedBy * low.Values.Length)
        {
            throw new ProjectionDataException("The first bin is attenuated less than the second, which no matter does. Check that the low bin comes first.");
        }

        string Prefix(int bin) => bins.Length == 1 ? "" : bin == 0 ? "Low bin: " : "High bin: ";
        return new MeasuredSlice(
            bins,
            Array.ConvertAll(mended, bin => bin.Starved),
            [.. mended.Select((found, bin) => found.Warning?.Insert(0, Prefix(bin))).OfType<string>(), .. GeometryCheck.Inspect(bins[^1], scan.Protocol.Geometry)]);
    }
}

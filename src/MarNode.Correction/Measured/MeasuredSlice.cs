using System.Numerics.Tensors;
using MarNode.Tomography;

namespace MarNode.Correction.Measured;

/// <summary>One slice's line integrals, or some rows of a scan in three dimensions, checked against the geometry and with every ray finite.</summary>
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
        RequireLowBinFirst([.. bins.Select(bin => (double)TensorPrimitives.Average<float>(bin.Values))]);
        return new MeasuredSlice(
            bins,
            Array.ConvertAll(mended, bin => bin.Starved),
            [.. NameBins([.. mended.Select(found => found.Warning)]), .. GeometryCheck.Inspect(bins[^1], scan.Protocol.Geometry)]);
    }

    /// <param name="means">Each bin's mean line integral.</param>
    public static void RequireLowBinFirst(double[] means)
    {
        if (means is [var low, var high] && high - low > SwappedBy)
        {
            throw new ProjectionDataException("The first bin is attenuated less than the second, which no matter does. Check that the low bin comes first.");
        }
    }

    /// <summary>The warnings that there are, given one or none for each bin.</summary>
    public static IEnumerable<string> NameBins(string?[] warnings) =>
        (warnings is [var low, var high] ? [low?.Insert(0, "Low bin: "), high?.Insert(0, "High bin: ")] : warnings).OfType<string>();
}

using MarNode.Tomography;
using MathNet.Numerics.Distributions;

namespace MarNode.Simulation.Scanning;

/// <summary>Poisson counts. A ray's luck depends on the seed and the ray alone, so scans that differ only in their metal share their noise.</summary>
internal static class PhotonNoise
{
    /// <summary>Above this mean, a normal quantile with the Cornish-Fisher term for skew stands in for the exact one.</summary>
    private const double ManyPhotons = 50;

    public static Sinogram Count(Sinogram means, SplitMix random)
    {
        var counts = new Sinogram(means.Views, means.Channels);
        for (var ray = 0; ray < counts.Values.Length; ray++)
        {
            counts.Values[ray] = (float)Quantile(means.Values[ray], random.Uniform(ray));
        }

        return counts;
    }

    public static double Quantile(double mean, double probability)
    {
        if (mean > ManyPhotons)
        {
            var deviate = Normal.InvCDF(0, 1, probability);
            return Math.Max(0, Math.Round(mean + Math.Sqrt(mean) * deviate + (deviate * deviate - 1) / 6));
        }

        var count = 0;
        for (var mass = Math.Exp(-mean); probability > mass && count < 4 * ManyPhotons; mass *= mean / ++count)
        {
            probability -= mass;
        }

        return count;
    }
}

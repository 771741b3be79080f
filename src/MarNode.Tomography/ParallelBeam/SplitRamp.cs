namespace MarNode.Tomography.ParallelBeam;

/// <summary>
/// A multigrid split of the ramp filter: a smooth part, applied at the <see cref="Pyramid"/>'s coarse spacing, and the sharp
/// remainder, whose reach is short.
/// </summary>
internal static class SplitRamp
{
    /// <summary>Nearly four coarse samples. A longer reach cuts off less of the remainder, but widens the band around a trace.</summary>
    private const int SharpReachPixels = 15;

    /// <summary>The blur of the coarse path, in coarse samples squared: two cubic B-splines of 1/3 each, and the projector's 1/24.</summary>
    private const double CoarseVariance = 2.0 / 3 + 1.0 / 24;

    /// <summary>Where sums over the tail are cut off. <see cref="TailSum"/> adds the rest as an integral.</summary>
    private const int Terms = 400;

    /// <summary>Its first two values make the response zero at both ends of the spectrum.</summary>
    private static readonly double[] Centre = [-2 * TailSum(from: 2), -TailSum(from: 3)];

    /// <summary>The smooth part at a distance in coarse samples.</summary>
    public static double Smooth(int distance) => distance < Centre.Length ? Centre[distance] : Tail(distance);

    /// <summary>What the coarse path leaves of the ramp, for channels of the given width in pixels. Its middle value is at distance 0.</summary>
    public static double[] Sharp(double channelPixels)
    {
        const int steps = 128;
        var coarse = Pyramid.Factor / channelPixels;
        var frequencies = Enumerable.Range(0, steps).Select(step => (step + 0.5) / (2 * steps));
        var gains = frequencies.Select(f => (f, Gain: f - CoarseGain(f * coarse) / coarse)).ToArray();
        var reach = (int)(SharpReachPixels / channelPixels);
        double InverseTransform(int k) => gains.Sum(g => g.Gain * double.CosPi(2 * g.f * k)) / steps;

        // Halving the ends lets the ramp's alternating tail stop without a remainder.
        var response = Enumerable.Range(-reach, 2 * reach + 1).Select(k => InverseTransform(k) * (Math.Abs(k) == reach ? 0.5 : 1)).ToArray();
        var mean = response.Average();
        return Array.ConvertAll(response, value => value - mean);
    }

    /// <summary>The ramp's tail, −1/(2π²t²), sharpened by as much as the coarse path will blur it.</summary>
    private static double Tail(int t) => -(1 - 3 * CoarseVariance / ((double)t * t)) / (2 * Math.PI * Math.PI * t * t);

    private static double TailSum(int from) =>
        Enumerable.Range(0, Terms).Sum(k => Tail(from + 2 * k)) - 1 / (4 * Math.PI * Math.PI * (from + 2 * Terms - 1));

    private static double CoarseGain(double f)
    {
        static double Sinc(double x) => double.SinPi(x) / (Math.PI * x);
        if (f > 0.5)
        {
            return 0;
        }

        var splines = Math.Pow(Sinc(f), 8);
        var halfSteps = Math.Pow(Sinc(f / 2), 2);
        var filter = Centre[0] + 2 * Enumerable.Range(1, Terms).Sum(t => Smooth(t) * double.CosPi(2 * f * t));
        return splines * halfSteps * filter;
    }
}

using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>
/// Finds channels whose beam is harder than the calibration's. What they cross then seems to weaken less with energy than any tissue
/// does. A weak filter, or an object that reaches no filtered channel, shows no such sign.
/// </summary>
internal static class BowTieCheck
{
    private const int SoftKev = 40, HardKev = 100;

    /// <summary>The least ratio of the attenuation at those energies, over water's. Fat has 0.90, and water behind 7 mm of aluminium 0.87.</summary>
    private const double Lightest = 0.87;

    /// <summary>A channel is judged by the sum of so many of its rays, which averages out their noise.</summary>
    private const int Samples = 32;

    /// <summary>The high bin's line integrals between which a ray has crossed enough matter, and still has many counts.</summary>
    private const float Thinnest = 0.3f, Thickest = 4;

    private const int FewestChannels = 4;

    public static string? Warning(MeasuredLines slice, ChannelModels models)
    {
        if (models.All is not [var model])
        {
            return null;
        }

        var suspects = Enumerable.Range(0, slice.Bins[0].Channels).Count(channel => IsTooLight(slice, channel, model));
        return suspects < FewestChannels
            ? null
            : "Some channels see matter that is lighter than fat. Unless the object is of polyethylene or oil, their beam is harder than the "
                + "calibration's, as behind a bow-tie filter, and HU are wrong. Calibrate per channel.";
    }

    private static bool IsTooLight(MeasuredLines slice, int channel, DetectorModel model)
    {
        var (low, high, materials) = (slice.Bins[0], slice.Bins[1], model.Calibration);
        var thicknesses = Enumerable.Range(0, Samples)
            .Select(sample => sample * low.Views / Samples)
            .Where(view => high[view, channel] is > Thinnest and < Thickest)
            .Select(view => model.Solve(low[view, channel], high[view, channel], (0, 0)))
            .Where(ray => double.IsFinite(ray.FirstMm + ray.SecondMm))
            .ToArray();
        return thicknesses.Length >= Samples / 4 && AsWater(SoftKev) < Lightest * AsWater(HardKev);

        double AsWater(int kev) =>
            thicknesses.Sum(ray => ray.FirstMm * materials.First.At(kev) + ray.SecondMm * materials.Second.At(kev)) / materials.Water.At(kev);
    }
}

using System.Numerics.Tensors;
using MarNode.Correction.Measured;
using MarNode.Correction.Steps;
using MarNode.Correction.Steps.Contours;
using MarNode.Tomography;

namespace MarNode.Correction.Spectral;

/// <summary>One slice as thicknesses of the two basis materials.</summary>
internal sealed class BasisSinograms
{
    /// <summary>How far beyond the wedge a ray still counts as calibrated, as a share of its thickest step. Fat lies just below zero aluminium.</summary>
    private const double Slack = 0.15;

    /// <summary>The high bin's line integral above which a ray has crossed the object.</summary>
    private const float Matter = 0.1f;

    private readonly Calibration _calibration;
    private readonly Sinogram _first;
    private readonly Sinogram _second;

    public BasisSinograms(MeasuredLines slice, ChannelDecomposition decomposition)
    {
        var model = decomposition.Model;
        var (starvedLow, unusable) = (Starved(slice, 0, decomposition.DeepestLow), Starved(slice, 1, decomposition.DeepestHigh));
        var (low, high) = (LowFromHigh(slice.Bins[0], slice.Bins[1], starvedLow), slice.Bins[1]);
        (_calibration, _first, _second) = (model.Calibration, new Sinogram(low.Views, low.Channels), new Sinogram(low.Views, low.Channels));
        var (crossing, outside, farOutside) = (0, 0, 0);
        for (var ray = 0; ray < low.Values.Length; ray++)
        {
            var (firstMm, secondMm) = decomposition.Decompose(ray % low.Channels, low.Values[ray], high.Values[ray]);
            (_first.Values[ray], _second.Values[ray]) = ((float)firstMm, (float)secondMm);
            unusable[ray] |= double.IsNaN(firstMm + secondMm);
            if (high.Values[ray] > Matter)
            {
                var beyond = Math.Max(Math.Abs(firstMm / model.ThickestFirstMm - 0.5), Math.Abs(secondMm / model.ThickestSecondMm - 0.5)) - 0.5;
                crossing++;
                outside += beyond <= Slack ? 0 : 1;
                farOutside += beyond <= 1 ? 0 : 1;
            }
        }

        double Share(int rays) => (double)rays / Math.Max(crossing, 1);
        (StarvedLowShare, UnusableShare, OutsideShare, FarOutsideShare) = (Share(starvedLow.Count), Share(unusable.Count), Share(outside), Share(farOutside));
        BadRays.Interpolate(_first, unusable);
        BadRays.Interpolate(_second, unusable);
    }

    /// <summary>Of the rays through the object, those with too few counts in the low bin.</summary>
    public double StarvedLowShare { get; }

    /// <summary>Those that had too few counts in the high bin or no solution, and were interpolated.</summary>
    public double UnusableShare { get; }

    /// <summary>Those whose thicknesses the wedge does not have.</summary>
    public double OutsideShare { get; }

    /// <summary>Those that lie further outside the wedge than it is thick.</summary>
    public double FarOutsideShare { get; }

    /// <summary>The sinogram at one energy (Chang et al. 2023, equation 14), on the <see cref="Attenuation"/> scale.</summary>
    public Sinogram At(int kev)
    {
        var scale = Attenuation.Water / _calibration.Water.At(kev);
        return _first * (float)(scale * _calibration.First.At(kev)) + _second * (float)(scale * _calibration.Second.At(kev));
    }

    private static Mask Starved(MeasuredLines slice, int bin, double[] deepest)
    {
        var (starved, integrals) = (slice.Starved[bin].Clone(), slice.Bins[bin].Values);
        for (var ray = 0; ray < integrals.Length; ray++)
        {
            starved[ray] |= integrals[ray] > deepest[ray % deepest.Length];
        }

        return starved;
    }

    /// <summary>The low bin starves first. The high bin then still has the ray's shape, and only the ratio of the two is interpolated.</summary>
    private static Sinogram LowFromHigh(Sinogram low, Sinogram high, Mask starved)
    {
        var (mended, ratios) = (low.Clone(), new float[low.Channels]);
        for (var view = 0; view < low.Views; view++)
        {
            foreach (var (start, end) in starved.Runs(view))
            {
                for (var channel = Math.Max(start - 1, 0); channel < Math.Min(end + 1, low.Channels); channel++)
                {
                    ratios[channel] = Math.Max(low[view, channel], Matter) / Math.Max(high[view, channel], Matter);
                }

                Inpaint.Bridge(ratios, start, end);
                TensorPrimitives.Multiply(ratios.AsSpan(start..end), high.View(view)[start..end], mended.View(view)[start..end]);
            }
        }

        return mended;
    }
}

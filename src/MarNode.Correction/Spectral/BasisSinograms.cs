using MarNode.Correction.Measured;
using MarNode.Tomography;

namespace MarNode.Correction.Spectral;

/// <summary>One slice as thicknesses of the two basis materials.</summary>
internal sealed class BasisSinograms
{
    /// <summary>With fewer counts than this in a bin, the logarithm is biased and mostly noise.</summary>
    private const double FewestCounts = 4;

    /// <summary>How far beyond the wedge a ray still counts as calibrated, as a share of its thickest step. Fat lies just below zero aluminium.</summary>
    private const double Slack = 0.15;

    /// <summary>The high bin's line integral above which a ray has crossed the object.</summary>
    private const float Matter = 0.1f;

    private readonly Calibration _calibration;
    private readonly Sinogram _first;
    private readonly Sinogram _second;

    public BasisSinograms(MeasuredSlice slice, EnergyBins bins, DetectorModel model, IDecomposition decomposition)
    {
        var (low, high) = (slice.Bins[0], slice.Bins[1]);
        (_calibration, _first, _second) = (model.Calibration, new Sinogram(low.Views, low.Channels), new Sinogram(low.Views, low.Channels));
        var (deepestLow, deepestHigh) = (Math.Log(bins.LowBlankCounts / FewestCounts), Math.Log(bins.HighBlankCounts / FewestCounts));
        var unusable = new Mask(low.Channels, low.Views);
        var (crossing, outside, farOutside) = (0, 0, 0);
        for (var ray = 0; ray < low.Values.Length; ray++)
        {
            var (firstMm, secondMm) = decomposition.Decompose(low.Values[ray], high.Values[ray]);
            (_first.Values[ray], _second.Values[ray]) = ((float)firstMm, (float)secondMm);
            var starved = slice.Starved[0].Values[ray] || slice.Starved[1].Values[ray] || low.Values[ray] > deepestLow || high.Values[ray] > deepestHigh;
            unusable.Values[ray] = starved || double.IsNaN(firstMm + secondMm);
            if (high.Values[ray] > Matter)
            {
                var beyond = Math.Max(Math.Abs(firstMm / model.ThickestFirstMm - 0.5), Math.Abs(secondMm / model.ThickestSecondMm - 0.5)) - 0.5;
                crossing++;
                outside += starved || beyond <= Slack ? 0 : 1;
                farOutside += starved || beyond <= 1 ? 0 : 1;
            }
        }

        double Share(int rays) => (double)rays / Math.Max(crossing, 1);
        (UnusableShare, OutsideShare, FarOutsideShare) = (Share(unusable.Count), Share(outside), Share(farOutside));
        BadRays.Interpolate(_first, unusable);
        BadRays.Interpolate(_second, unusable);
    }

    /// <summary>Of the rays through the object, those that had too few counts or no solution, and were interpolated.</summary>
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
}

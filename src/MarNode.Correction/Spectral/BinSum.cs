using MarNode.Correction.Measured;
using MarNode.Tomography;
using MathNet.Numerics.Interpolation;

namespace MarNode.Correction.Spectral;

/// <summary>Adds the counts of two bins into the sinogram of a conventional scanner, with its correction for water if there is a calibration.</summary>
internal sealed class BinSum
{
    private const int WaterSteps = 160;

    private readonly float _lowShare;
    private readonly Func<double, double> _waterMm;

    public BinSum(EnergyBins bins, DetectorModel? model, double waterPerMm)
    {
        _lowShare = (float)(bins.LowBlankCounts / (bins.LowBlankCounts + bins.HighBlankCounts));
        if (model is null)
        {
            _waterMm = integral => integral / waterPerMm;
            Warning = "Without a calibration the two bins are added with no correction for beam hardening, so HU are approximate.";
            return;
        }

        // Steps that widen with the thickness, up to 1.3 m, follow the curve where it bends most.
        var thicknessesMm = Enumerable.Range(0, WaterSteps).Select(step => step * step / 20.0).ToArray();
        var integrals = thicknessesMm.Select(model.BehindWater).Select(behind => (double)Sum((float)behind.Low, (float)behind.High));
        _waterMm = LinearSpline.Interpolate(integrals, thicknessesMm).Interpolate;
    }

    public string? Warning { get; }

    /// <summary>The sum on the <see cref="Attenuation"/> scale.</summary>
    public Sinogram Of(MeasuredSlice slice)
    {
        var (low, high) = (slice.Bins[0], slice.Bins[1]);
        var sum = new Sinogram(low.Views, low.Channels);
        for (var ray = 0; ray < sum.Values.Length; ray++)
        {
            var onlyHigh = slice.Starved[0][ray] && !slice.Starved[1][ray];
            sum.Values[ray] = Attenuation.Water * (float)_waterMm(Sum(onlyHigh ? float.PositiveInfinity : low.Values[ray], high.Values[ray]));
        }

        return sum;
    }

    /// <summary>−ln of the summed transmission, taken relative to the larger part so that nothing underflows.</summary>
    private float Sum(float low, float high)
    {
        var least = Math.Min(low, high);
        return least - MathF.Log(_lowShare * MathF.Exp(least - low) + (1 - _lowShare) * MathF.Exp(least - high));
    }
}

using MarNode.Correction.Measured;
using MarNode.Tomography;
using MathNet.Numerics.Interpolation;

namespace MarNode.Correction.Spectral;

/// <summary>Adds the counts of two bins into the sinogram of a conventional scanner, with its correction for water if there is a calibration.</summary>
internal sealed class BinSum
{
    private const int WaterSteps = 160;

    private readonly float[] _lowShares;
    private readonly ChannelBlend[] _blends;

    /// <summary>For each calibrated channel, the thickness of water behind a summed line integral.</summary>
    private readonly Func<double, double>[] _waterMm;

    public BinSum(ScanProtocol protocol, EnergyBins bins, ChannelModels? models)
    {
        var channels = Enumerable.Range(0, protocol.Geometry.Channels).ToArray();
        _lowShares = Array.ConvertAll(channels, channel => LowShare(models?.BinsOf(channel, bins) ?? bins));
        _blends = Array.ConvertAll(channels, channel => models?.BlendOf(channel) ?? default);
        if (models is null)
        {
            _waterMm = [integral => integral / protocol.WaterPerMm];
            Warning = "Without a calibration the two bins are added with no correction for beam hardening, so HU are approximate.";
            return;
        }

        _waterMm = Array.ConvertAll(models.All, model => WaterCurve(model, LowShare(models.All.Length == 1 ? bins : model.Calibration.Bins)));
    }

    public string? Warning { get; }

    /// <summary>The sum on the <see cref="Attenuation"/> scale.</summary>
    public Sinogram Of(MeasuredLines slice)
    {
        var (low, high) = (slice.Bins[0], slice.Bins[1]);
        var sum = new Sinogram(low.Views, low.Channels);
        for (var ray = 0; ray < sum.Values.Length; ray++)
        {
            var channel = ray % low.Channels;
            var onlyHigh = slice.Starved[0][ray] && !slice.Starved[1][ray];
            var integral = Sum(onlyHigh ? float.PositiveInfinity : low.Values[ray], high.Values[ray], _lowShares[channel]);
            var (index, share) = _blends[channel];
            var waterMm = _waterMm[index](integral);
            sum.Values[ray] = Attenuation.Water * (float)(share == 0 ? waterMm : double.Lerp(waterMm, _waterMm[index + 1](integral), share));
        }

        return sum;
    }

    private static float LowShare(EnergyBins bins) => (float)(bins.LowBlankCounts / bins.BlankCounts);

    private static Func<double, double> WaterCurve(DetectorModel model, float lowShare)
    {
        // Steps that widen with the thickness, up to 1.3 m, follow the curve where it bends most.
        var thicknessesMm = Enumerable.Range(0, WaterSteps).Select(step => step * step / 20.0).ToArray();
        var integrals = thicknessesMm.Select(model.BehindWater).Select(behind => (double)Sum((float)behind.Low, (float)behind.High, lowShare));
        return LinearSpline.Interpolate(integrals, thicknessesMm).Interpolate;
    }

    /// <summary>−ln of the summed transmission, taken relative to the larger part so that nothing underflows.</summary>
    private static float Sum(float low, float high, float lowShare)
    {
        var least = Math.Min(low, high);
        return least - MathF.Log(lowShare * MathF.Exp(least - low) + (1 - lowShare) * MathF.Exp(least - high));
    }
}

using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>Refuses a calibration that was not made with the scan's beam and detector, and a pipeline that lacks what it needs.</summary>
internal static class CalibrationMatch
{
    private const double KevTolerance = 0.5;

    /// <summary>How far the ratio of the blank counts may drift. A millimetre of aluminium moves it by 5 to 10%.</summary>
    private const double BlankRatioTolerance = 0.02;

    /// <summary>The share of the detector at either end that may lie beyond the calibrated channels.</summary>
    private const double UncalibratedEnd = 0.1;

    public static void Require(MeasuredScan scan, Pipeline? pipeline)
    {
        if (WhyNot(scan, pipeline) is { } reason)
        {
            throw new ProjectionDataException(reason);
        }
    }

    /// <summary>Of the calibrated channels' blank counts, those whose ratio is nearest to the scan's.</summary>
    public static EnergyBins NearestBins(Calibration calibration, EnergyBins scan) =>
        calibration.Channels.Select(channel => channel.Bins).MinBy(bins => Math.Abs(bins.BlankRatio - scan.BlankRatio)) ?? calibration.Bins;

    private static string? WhyNot(MeasuredScan scan, Pipeline? pipeline) => (scan.Protocol.Bins, scan.Calibration) switch
    {
        (null, _) when pipeline is not null => $"Pipeline '{pipeline.Name}' needs two energy bins, and these projections have one. Use auto or sinogram-segmentation.",
        (null, not null) => "A calibration applies to two energy bins, and these projections have one. Leave it out, or give the geometry its ThresholdsKev.",
        (_, null) when pipeline is not null => $"Pipeline '{pipeline.Name}' needs a calibration. Make one with 'marnode calibrate' and give it with --calibration.",
        ({ } bins, { } calibration) => Difference(scan.Protocol.Kvp ?? 0, bins, calibration) is { } difference
            ? $"The calibration is from another spectrum: {difference}.\nCalibrate with the scan's tube voltage, filter and thresholds."
            : WhyNotItsChannels(calibration, scan.Protocol.Geometry.Channels),
        _ => null,
    };

    private static string? WhyNotItsChannels(Calibration calibration, int channels) =>
        calibration.Channels is [{ Channel: var first }, .., { Channel: var last }]
        && (last >= channels || Math.Max(first, channels - 1 - last) > UncalibratedEnd * channels)
            ? $"The calibration is of channels {first} to {last}, and the scan has 0 to {channels - 1}.\nCalibrate this detector from end to end, with the scan's binning, and count its channels from 0."
            : null;

    private static string? Difference(double kvp, EnergyBins bins, Calibration calibration)
    {
        var own = calibration.Bins;
        if (new[] { kvp - calibration.Kvp, bins.LowKev - own.LowKev, bins.HighKev - own.HighKev }.Max(Math.Abs) > KevTolerance)
        {
            return $"{calibration.Kvp} kV with thresholds at {own.LowKev} and {own.HighKev} keV, where the scan has {kvp} kV, {bins.LowKev} and {bins.HighKev} keV";
        }

        var (ratio, ownRatio) = (bins.BlankRatio, NearestBins(calibration, bins).BlankRatio);
        return Math.Abs(ratio / ownRatio - 1) > BlankRatioTolerance ? $"its blank scan has {ownRatio:F2} low counts for each high one, where the scan's has {ratio:F2}" : null;
    }
}

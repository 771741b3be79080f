using MarNode.Correction.Measured;

namespace MarNode.Correction.Spectral;

/// <summary>A <see cref="DetectorModel"/> for each calibrated channel. A channel between two of them takes a share of each one's result.</summary>
internal sealed class ChannelModels
{
    private readonly int[] _channels;

    /// <exception cref="ProjectionDataException">The calibration cannot be right.</exception>
    public ChannelModels(Calibration calibration)
    {
        Calibration = calibration;
        _channels = [.. calibration.Channels.Select(channel => channel.Channel)];
        All = [.. calibration.ByChannel().Select((own, index) => CalibrationCheck.Fit(own, _channels.Length == 0 ? null : _channels[index]))];
        Brightest = All.MaxBy(model => model.Calibration.Bins.BlankCounts)!;
    }

    public Calibration Calibration { get; }

    public DetectorModel[] All { get; }

    /// <summary>The channel behind the least filter, which speaks for the detector in messages.</summary>
    public DetectorModel Brightest { get; }

    /// <summary>Beyond the outermost calibrated channels, the nearest one stands alone.</summary>
    public ChannelBlend BlendOf(int channel)
    {
        var found = Array.BinarySearch(_channels, channel);
        var above = ~found;
        return found >= 0 ? new ChannelBlend(found, 0)
            : above == 0 || above == _channels.Length ? new ChannelBlend(Math.Max(above - 1, 0), 0)
            : new ChannelBlend(above - 1, (double)(channel - _channels[above - 1]) / (_channels[above] - _channels[above - 1]));
    }

    /// <summary>A channel's blank counts in a scan, which states those of one channel only: the one whose bins have the same ratio.</summary>
    public EnergyBins BinsOf(int channel, EnergyBins scan)
    {
        if (All.Length == 1)
        {
            return scan;
        }

        var exposure = scan.BlankCounts / CalibrationMatch.NearestBins(Calibration, scan).BlankCounts;
        var blend = BlendOf(channel);
        return scan with
        {
            LowBlankCounts = exposure * blend.Of(All, model => model.Calibration.Bins.LowBlankCounts),
            HighBlankCounts = exposure * blend.Of(All, model => model.Calibration.Bins.HighBlankCounts),
        };
    }
}

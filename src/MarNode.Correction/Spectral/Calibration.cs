namespace MarNode.Correction.Spectral;

/// <summary>What a two-bin detector measured behind known thicknesses of two materials.</summary>
/// <param name="Kvp">The tube voltage.</param>
/// <param name="Bins">The detector's setting.</param>
/// <param name="First">The light basis material.</param>
/// <param name="Second">The dense one.</param>
/// <param name="Water">The material that is 0 HU.</param>
/// <param name="Steps">The measurements.</param>
public sealed record Calibration(double Kvp, EnergyBins Bins, AttenuationCurve First, AttenuationCurve Second, AttenuationCurve Water, IReadOnlyList<WedgeStep> Steps)
{
    /// <summary>
    /// The channels that were measured one by one, in ascending order; empty if one measurement stands for all.
    /// <see cref="Bins"/> and <see cref="Steps"/> are then those of the channel with the most blank counts.
    /// </summary>
    public IReadOnlyList<ChannelCalibration> Channels { get; init; } = [];

    /// <summary>The calibration of a detector whose channels were measured one by one.</summary>
    public static Calibration OfChannels(
        double kvp, AttenuationCurve first, AttenuationCurve second, AttenuationCurve water, IEnumerable<ChannelCalibration> channels)
    {
        ChannelCalibration[] ordered = [.. channels.OrderBy(channel => channel.Channel)];
        var brightest = ordered.MaxBy(channel => channel.Bins.BlankCounts) ?? throw new ArgumentException("There is no channel.", nameof(channels));
        return new Calibration(kvp, brightest.Bins, first, second, water, brightest.Steps) { Channels = ordered };
    }

    /// <summary>Each measured channel as a calibration by itself.</summary>
    internal Calibration[] ByChannel() =>
        Channels.Count == 0 ? [this] : [.. Channels.Select(channel => this with { Bins = channel.Bins, Steps = channel.Steps, Channels = [] })];
}

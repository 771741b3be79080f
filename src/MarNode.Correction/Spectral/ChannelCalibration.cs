namespace MarNode.Correction.Spectral;

/// <summary>What one detector channel measured. Behind a bow-tie filter, each channel has a spectrum of its own.</summary>
/// <param name="Channel">Its place in a row of the projection file, counted from 0.</param>
/// <param name="Bins">The detector's setting, with this channel's blank counts.</param>
/// <param name="Steps">The measurements.</param>
public sealed record ChannelCalibration(int Channel, EnergyBins Bins, IReadOnlyList<WedgeStep> Steps);

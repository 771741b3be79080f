namespace MarNode.Tomography;

/// <summary>A fan with a straight detector, on which the channels lie <paramref name="ChannelMm"/> apart.</summary>
public sealed record FlatGeometry(int Views, int Channels, double SourceToCentreMm, double SourceToDetectorMm, double ChannelMm) : FanGeometry(Views, Channels, SourceToCentreMm)
{
    public override double FanAngleOf(double channel) => Math.Atan((channel - CentreChannel) * ChannelMm / SourceToDetectorMm);

    public override double ChannelAt(double fanAngle) => Math.Tan(fanAngle) * SourceToDetectorMm / ChannelMm + CentreChannel;
}

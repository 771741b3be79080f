namespace MarNode.Tomography;

/// <summary>A fan whose detector is an arc around the source, as in clinical scanners.</summary>
public sealed record EquiangularGeometry(int Views, int Channels, double SourceToCentreMm, double ChannelAngleRadians) : FanGeometry(Views, Channels, SourceToCentreMm)
{
    public override double FanAngleOf(double channel) => (channel - CentreChannel) * ChannelAngleRadians;

    public override double ChannelAt(double fanAngle) => fanAngle / ChannelAngleRadians + CentreChannel;
}

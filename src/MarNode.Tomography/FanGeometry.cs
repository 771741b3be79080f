using MarNode.Tomography.FanBeam;

namespace MarNode.Tomography;

/// <summary>
/// A fan over one whole turn. In view v the source stands at SourceToCentreMm·(−sin β, cos β) with β = 2π·v / Views, and the ray
/// at the fan angle γ is x·cos(β + γ) + y·sin(β + γ) = SourceToCentreMm·sin γ.
/// </summary>
public abstract record FanGeometry(int Views, int Channels, double SourceToCentreMm) : ScanGeometry(Views, Channels)
{
    /// <summary>The fractional channel whose ray meets the axis of rotation.</summary>
    public double CentreChannel { get; init; } = (Channels - 1) / 2.0;

    /// <summary>What is added to β in every view.</summary>
    internal double StartDegrees { get; init; }

    /// <summary>The angle γ between a channel's ray and the central ray.</summary>
    public abstract double FanAngleOf(double channel);

    /// <summary>The inverse of <see cref="FanAngleOf"/>.</summary>
    public abstract double ChannelAt(double fanAngle);

    public override Ray RayOf(int view, double channel)
    {
        var fanAngle = FanAngleOf(channel);
        return new Ray(Math.Tau * view / Views + fanAngle + double.DegreesToRadians(StartDegrees), SourceToCentreMm * Math.Sin(fanAngle));
    }

    public override double ChannelOf(int view, double xMm, double yMm)
    {
        var (sin, cos) = double.SinCosPi(2.0 * view / Views + StartDegrees / 180);
        return ChannelAt(Math.Atan((xMm * cos + yMm * sin) / (SourceToCentreMm + xMm * sin - yMm * cos)));
    }

    public override Projector CreateProjector(ImageGrid grid) => new FanProjector(this, grid);
}

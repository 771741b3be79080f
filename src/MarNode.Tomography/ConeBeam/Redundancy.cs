namespace MarNode.Tomography.ConeBeam;

/// <summary>The weights of the rays of a circular scan, which add up to 1 over all rays along the same line.</summary>
internal sealed class Redundancy(ConeGeometry cone)
{
    /// <summary>The fewest channels over which a line passes from one side of an offset detector to the other. A step would draw a ring.</summary>
    private const double FadeChannels = 16;

    private readonly ConeCoverage _coverage = new(cone);

    public double WeightOf(double view, double fanAngle)
    {
        var arc = double.DegreesToRadians(Math.Abs(cone.ArcDegrees));
        var turned = arc * (view + 0.5) / cone.Views;
        return _coverage.IsWholeCircle ? Overscan(turned, arc) * HalfFan(fanAngle) : Parker(turned, arc, cone.Direction * fanAngle);
    }

    /// <summary>Rises smoothly from 0 to 1 over a width.</summary>
    private static double Rise(double position, double width) =>
        position <= 0 ? 0 : position >= width ? 1 : Math.Pow(double.SinPi(position / width / 2), 2);

    /// <summary>Parker (1982), with the fan taken as wide as the arc allows, so that every view counts.</summary>
    private static double Parker(double turned, double arc, double fanAngle)
    {
        var spare = arc - Math.PI;
        return Rise(turned, spare - 2 * fanAngle) * Rise(arc - turned, spare + 2 * fanAngle);
    }

    /// <summary>Views beyond one turn share their weight with those a turn earlier.</summary>
    private static double Overscan(double turned, double arc)
    {
        var fade = Math.Min(arc - Math.Tau, Math.PI / 4);
        double Presence(double angle) => Rise(angle, fade) * Rise(arc - angle, fade);

        var total = 0.0;
        for (var angle = turned % Math.Tau; angle < arc; angle += Math.Tau)
        {
            total += Presence(angle);
        }

        return total > 0 ? Presence(turned) / total : 0;
    }

    /// <summary>One half where both sides of the detector measure a line, passing to 0 at its nearer end and to 1 opposite that.</summary>
    private double HalfFan(double fanAngle)
    {
        var channelAngle = cone.Fan.FanAngleOf(cone.Fan.CentreChannel + 1);
        var excess = _coverage.WideAngle - _coverage.NarrowAngle;
        if (excess < channelAngle)
        {
            return 0.5;
        }

        var fade = Math.Min(_coverage.NarrowAngle, Math.Max(excess, FadeChannels * channelAngle));
        var isOnWideSide = fanAngle > 0 == cone.Fan.CentreChannel < (cone.Channels - 1) / 2.0;
        var shift = Rise(Math.Abs(fanAngle) - (_coverage.NarrowAngle - fade), fade) / 2;
        return isOnWideSide ? 0.5 + shift : 0.5 - shift;
    }
}

namespace MarNode.Tomography.ConeBeam;

/// <summary>A detector with rows, whose source runs along a circle, an arc of one, or a helix.</summary>
/// <param name="Fan">
/// The channels, and the number of all views. Its own <c>RayOf</c> and <c>ChannelOf</c> assume one turn from 0°, so use the ones here.
/// </param>
/// <param name="SourceToDetectorMm">The distance to a flat detector, or the radius of an equiangular one.</param>
/// <param name="Rows">The detector's rows, in ascending z.</param>
/// <param name="RowMm">The rows' pitch on the detector.</param>
internal sealed record ConeGeometry(FanGeometry Fan, double SourceToDetectorMm, int Rows, double RowMm)
{
    /// <summary>Parallel beams are a fan whose source is this far away.</summary>
    public const double FarSourceMm = 1L << 40;

    /// <summary>The fractional row that is level with the source.</summary>
    public double CentreRow { get; init; } = (Rows - 1) / 2.0;

    public double StartDegrees { get; init; }

    /// <summary>The angle that all views cover; negative for the other direction.</summary>
    public double ArcDegrees { get; init; } = 360;

    /// <summary>The source's z in the first view.</summary>
    public double SourceZMm { get; init; }

    /// <summary>How far the source's z grows in a turn, whichever way the gantry turns.</summary>
    public double TableMmPerTurn { get; init; }

    public int Views => Fan.Views;

    public int Channels => Fan.Channels;

    public int RaysPerView => Rows * Channels;

    public double SourceToCentreMm => Fan.SourceToCentreMm;

    public bool IsHelical => TableMmPerTurn != 0;

    public double ViewsPerTurn => Views * 360 / Math.Abs(ArcDegrees);

    /// <summary>1 if the source's angle grows from view to view, and −1 if it falls.</summary>
    public int Direction => Math.Sign(ArcDegrees);

    public double RowMmAtAxis => RowMm * SourceToCentreMm / SourceToDetectorMm;

    public double ChannelMmAtAxis => SourceToCentreMm * Math.Sin(Fan.FanAngleOf(Fan.CentreChannel + 1));

    /// <summary>
    /// A slice's sinogram, as a row that is level with the source at z = 0. Its height plays no part.
    /// </summary>
    public static ConeGeometry OneRow(ScanGeometry slice)
    {
        if (slice is FanGeometry fan)
        {
            var detectorMm = (fan as FlatGeometry)?.SourceToDetectorMm ?? fan.SourceToCentreMm;
            return new ConeGeometry(fan, detectorMm, Rows: 1, RowMm: 1) { StartDegrees = fan.StartDegrees };
        }

        var beams = (ParallelGeometry)slice;
        var far = new EquiangularGeometry(beams.Views, beams.Channels, FarSourceMm, beams.ChannelMm / FarSourceMm);
        return OneRow(far with { CentreChannel = beams.CentreChannel }) with { ArcDegrees = 180 };
    }

    /// <summary>One slice that is as thick as a row.</summary>
    public VolumeGrid SliceAt(ImageGrid plane, double zMm) => new(plane, 1, zMm, RowMmAtAxis);

    /// <summary>The angle β, in radians. The source stands at SourceToCentreMm·(−sin β, cos β).</summary>
    public double SourceAngleOf(double view) => double.DegreesToRadians(StartDegrees + ArcDegrees * view / Views);

    public double SourceZMmOf(double view) => SourceZMm + TableMmPerTurn * view / ViewsPerTurn;

    /// <summary>The line along which all rows of a channel run, seen from above. They run towards (sin Angle, −cos Angle).</summary>
    public Ray RayOf(double view, double channel)
    {
        var fanAngle = Fan.FanAngleOf(channel);
        return new Ray(SourceAngleOf(view) + fanAngle, SourceToCentreMm * Math.Sin(fanAngle));
    }

    /// <summary>The distance from the source to the detector at a fan angle, seen from above.</summary>
    public double DetectorDistanceMm(double fanAngle) => Fan is FlatGeometry ? SourceToDetectorMm / Math.Cos(fanAngle) : SourceToDetectorMm;

    /// <summary>How far a ray rises for each millimetre that it advances, seen from above.</summary>
    public double SlopeOf(double row, double channel) => (row - CentreRow) * RowMm / DetectorDistanceMm(Fan.FanAngleOf(channel));

    /// <summary>The fractional channel and row whose ray passes through a point in this view.</summary>
    public (double Channel, double Row) CellOf(double view, double xMm, double yMm, double zMm)
    {
        var (sin, cos) = Math.SinCos(SourceAngleOf(view));
        var across = xMm * cos + yMm * sin;
        var depth = SourceToCentreMm + xMm * sin - yMm * cos;
        var distance = Fan is FlatGeometry ? depth : double.Hypot(across, depth);
        var heightMm = (zMm - SourceZMmOf(view)) * SourceToDetectorMm / distance;
        return (Fan.ChannelAt(Math.Atan(across / depth)), CentreRow + heightMm / RowMm);
    }

    /// <summary>
    /// The ray that runs the other way along the same line, seen from above: its fractional view, half a turn later, and its channel.
    /// Take <see cref="ViewsPerTurn"/> off the view for the one half a turn earlier. Either may lie outside the scan.
    /// </summary>
    public (double View, double Channel) OppositeOf(double view, double channel)
    {
        var fanAngle = Fan.FanAngleOf(channel);
        return (view + (0.5 + Direction * fanAngle / Math.PI) * ViewsPerTurn, Fan.ChannelAt(-fanAngle));
    }
}

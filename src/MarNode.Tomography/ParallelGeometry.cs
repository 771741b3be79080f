using MarNode.Tomography.ParallelBeam;

namespace MarNode.Tomography;

/// <summary>Parallel beams over half a turn: view v has the angle π·v / Views.</summary>
public sealed record ParallelGeometry(int Views, int Channels, double ChannelMm) : ScanGeometry(Views, Channels)
{
    /// <summary>The fractional channel whose ray meets the axis of rotation.</summary>
    public double CentreChannel { get; init; } = (Channels - 1) / 2.0;

    /// <summary>The geometry of an image's virtual sinogram: a channel per pixel across its diagonal, and 720 views for 512 pixels.</summary>
    public static ParallelGeometry Covering(ImageGrid grid)
    {
        const int margin = 6;
        var views = (int)Math.Ceiling(Math.Max(grid.Width, grid.Height) * 720 / 512.0 / 4) * 4;
        return new ParallelGeometry(views, ((int)double.Hypot(grid.Width, grid.Height) / 2 + margin) * 2, grid.PixelMm);
    }

    public override Ray RayOf(int view, double channel) => new(Math.PI * view / Views, (channel - CentreChannel) * ChannelMm);

    public override double ChannelOf(int view, double xMm, double yMm)
    {
        var (sin, cos) = double.SinCosPi((double)view / Views);
        return (xMm * cos + yMm * sin) / ChannelMm + CentreChannel;
    }

    public override Projector CreateProjector(ImageGrid grid) => new ParallelProjector(this, grid);
}

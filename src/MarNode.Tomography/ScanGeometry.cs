namespace MarNode.Tomography;

/// <summary>Where the rays of a sinogram run.</summary>
public abstract record ScanGeometry(int Views, int Channels)
{
    public abstract Ray RayOf(int view, double channel);

    /// <summary>The fractional channel whose ray passes through a point in this view.</summary>
    public abstract double ChannelOf(int view, double xMm, double yMm);

    public abstract Projector CreateProjector(ImageGrid grid);
}

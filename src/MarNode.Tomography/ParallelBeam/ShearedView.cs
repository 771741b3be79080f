namespace MarNode.Tomography.ParallelBeam;

/// <summary>A view whose rays are numbered by the pixel at which they cross the middle line of the image.</summary>
/// <param name="Index">The view's place in the sinogram.</param>
/// <param name="Slope">How many pixels a ray moves back along the line from one line to the next, between −1 and 1.</param>
/// <param name="ChannelsPerRay">The signed distance between neighbouring rays, in channels.</param>
/// <param name="FirstChannel">The fractional channel of ray 0.</param>
/// <param name="StepMm">The length of a ray between two lines.</param>
internal sealed record ShearedView(int Index, double Slope, double ChannelsPerRay, double FirstChannel, float StepMm)
{
    public double RayOf(double channel) => (channel - FirstChannel) / ChannelsPerRay;

    public double ChannelOf(double ray) => FirstChannel + ray * ChannelsPerRay;
}

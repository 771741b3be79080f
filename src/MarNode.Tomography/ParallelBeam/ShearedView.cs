namespace MarNode.Tomography.ParallelBeam;

/// <summary>A view whose rays are numbered by where they cross the middle line of the image, one ray per pixel.</summary>
/// <param name="Index">The view's place in the sinogram.</param>
/// <param name="Slope">How many pixels a ray moves back along the line from one line to the next, between −1 and 1.</param>
/// <param name="ChannelsPerRay">The signed distance between neighbouring rays, in channels.</param>
/// <param name="StepMm">The length of a ray between two lines.</param>
/// <param name="Channels">The channels that are wanted of a projection, and outside which a view to back-project is zero.</param>
internal sealed record ShearedView(int Index, double Slope, double ChannelsPerRay, float StepMm, (int Start, int End)[] Channels);

namespace MarNode.Simulation.Scanning;

/// <summary>The path lengths of one view, whose channels have one ray each or several.</summary>
/// <param name="FirstRays">Each channel's first ray, and then the number of rays.</param>
/// <param name="LengthsMm">By material and then by ray; null for a material that no ray meets.</param>
internal sealed record ViewPaths(int[] FirstRays, float[]?[] LengthsMm)
{
    public int Rays => FirstRays[^1];

    /// <summary>Paths with the same number of rays in every channel.</summary>
    public static ViewPaths Even(int channels, int raysPerChannel, float[]?[] lengthsMm)
    {
        var firstRays = new int[channels + 1];
        for (var channel = 0; channel <= channels; channel++)
        {
            firstRays[channel] = channel * raysPerChannel;
        }

        return new ViewPaths(firstRays, lengthsMm);
    }

    public void AverageOverChannels(ReadOnlySpan<float> byRay, Span<float> byChannel)
    {
        for (var channel = 0; channel < byChannel.Length; channel++)
        {
            var sum = 0f;
            for (var ray = FirstRays[channel]; ray < FirstRays[channel + 1]; ray++)
            {
                sum += byRay[ray];
            }

            byChannel[channel] = sum / (FirstRays[channel + 1] - FirstRays[channel]);
        }
    }
}

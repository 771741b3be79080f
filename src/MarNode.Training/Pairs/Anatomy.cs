using MarNode.Simulation;
using MarNode.Tomography;

namespace MarNode.Training.Pairs;

/// <summary>Slices without metal, in HU with padding as air. Each is read when first drawn.</summary>
/// <param name="Slices">Those to draw single ones from.</param>
/// <param name="Runs">The series whose slices lie evenly.</param>
/// <param name="HeadScale">At this share of their size, the runs stand in for a head.</param>
internal sealed record Anatomy(Lazy<Image>[] Slices, (Lazy<Image>[] Slices, double SpacingMm)[] Runs, double HeadScale)
{
    public Image Draw(Random random) => random.Pick(Slices).Value;

    /// <summary>Some neighbouring slices of a series at random, or null if no series has even ones.</summary>
    public (Image[] Slices, double SpacingMm)? DrawRun(Random random, int mostSlices)
    {
        if (Runs.Length == 0)
        {
            return null;
        }

        var (slices, spacingMm) = random.Pick(Runs);
        var run = slices.Skip(random.Next(Math.Max(slices.Length - mostSlices, 0) + 1)).Take(mostSlices);
        return ([.. run.Select(slice => slice.Value)], spacingMm);
    }
}

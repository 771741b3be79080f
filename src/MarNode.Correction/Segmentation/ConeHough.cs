using MarNode.Correction.Steps;
using MarNode.Correction.Volumes;
using MarNode.Tomography;
using MarNode.Tomography.ConeBeam;

namespace MarNode.Correction.Segmentation;

/// <summary>What <see cref="SinusoidHough"/> is to a slice, for a scan in three dimensions, where only some views see a point.</summary>
internal static class ConeHough
{
    private const int MostVoters = 120;

    /// <summary>For some pixels of a slice, the share of the views that see it in which it falls inside <paramref name="region"/>.</summary>
    public static Image Vote(ConeTrace region, ConeGeometry cone, ImageGrid plane, double zMm, Mask pixels)
    {
        var coverage = new ConeCoverage(cone);
        var near = Enumerable.Range(0, cone.Views).Where(view => coverage.HeightsSeen(view) is var seen && seen.LowestMm <= zMm && zMm <= seen.HighestMm).ToArray();
        var indices = pixels.Indices();
        var (votes, voters) = (new int[indices.Count], new int[indices.Count]);
        for (var voter = 0; voter < near.Length; voter += near.Length / MostVoters + 1)
        {
            var inside = region.MaskOf(near[voter] * cone.Rows, cone.Rows);
            for (var i = 0; i < indices.Count; i++)
            {
                var cell = cone.CellOf(near[voter], plane.XMm(indices[i] % plane.Width), plane.YMm(indices[i] / plane.Width), zMm);
                var (channel, row) = ((int)Math.Round(cell.Channel), (int)Math.Round(cell.Row));
                if ((uint)channel < cone.Channels && (uint)row < cone.Rows)
                {
                    voters[i]++;
                    votes[i] += inside[channel, row] ? 1 : 0;
                }
            }
        }

        var shares = new Image(plane);
        for (var i = 0; i < indices.Count; i++)
        {
            shares.Pixels[indices[i]] = (float)votes[i] / Math.Max(voters[i], 1);
        }

        return shares;
    }
}

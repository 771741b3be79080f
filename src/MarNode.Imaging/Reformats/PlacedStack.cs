using System.Numerics;
using MarNode.Dicom;
using MarNode.Imaging.Series;
using MarNode.Imaging.Sources;
using static System.FormattableString;

namespace MarNode.Imaging.Reformats;

/// <summary>
/// A corrected series as a volume, from the feet to the head. Each slice stands for the tissue up to halfway to its neighbours.
/// </summary>
internal sealed class PlacedStack
{
    private const double FurthestApartMm = 3, RoundingMm = 0.03;

    /// <summary>
    /// A missing slice doubles a step. Where the spacing merely changes, the steps on one side are as long.
    /// </summary>
    private const double GapSteps = 1.75;

    private const int StepsAround = 5;

    /// <summary>The heights between the slices' shares, and at both ends.</summary>
    private readonly float[] _bordersMm;

    private PlacedStack(PlacedSlice[] slices)
    {
        Slices = slices;
        float[] between = [.. slices.Zip(slices.Skip(1), (below, above) => (below.HeightMm + above.HeightMm) / 2)];
        _bordersMm = [2 * slices[0].HeightMm - between[0], .. between, 2 * slices[^1].HeightMm - between[^1]];
        var corners = slices.SelectMany(slice => slice.Corners).ToArray();
        Lowest = corners.Aggregate(Vector3.Min) - (slices[0].HeightMm - _bordersMm[0]) * Vector3.UnitZ;
        Highest = corners.Aggregate(Vector3.Max) + (_bordersMm[^1] - slices[^1].HeightMm) * Vector3.UnitZ;
    }

    public PlacedSlice[] Slices { get; }

    /// <summary>A corner of the box around it.</summary>
    public Vector3 Lowest { get; }

    /// <inheritdoc cref="Lowest"/>
    public Vector3 Highest { get; }

    public float PixelMm => (float)Math.Min(Slices[0].Plane.ColumnSpacingMm, Slices[0].Plane.RowSpacingMm);

    /// <summary>Null, with the reason as a phrase, for images that make no volume which could be cut truthfully.</summary>
    public static PlacedStack? Of(IReadOnlyList<string> paths, SliceLoop loop, out string whyNot)
    {
        var series = CtSeries.Read(paths, correctedToo: true);
        whyNot = series switch
        {
            _ when series.Slices.Count < paths.Count => "some of the corrected images cannot be read",
            _ when series.Slices.Any(slice => slice.Geometry is { HasPosition: false } or { HasOrientation: false }) =>
                "the images lack a position or an orientation",
            { Slices.Count: < 2 } => "the series has only one slice",
            { Stacks.Count: > 1 } => $"the images form {series.Stacks.Count} stacks, and not one volume",
            _ when series.Slices[0].Geometry.TiltDegrees > 45 => "the slices are not transverse",
            _ => WhyNotJoined(series.Slices) ?? "",
        };
        if (whyNot != "")
        {
            return null;
        }

        var slices = new PlacedSlice[paths.Count];
        loop(paths.Count, index =>
            slices[index] = new(paths[index], SlicePlane.Of(DicomFile.OpenHeader(paths[index]).Dataset)));
        return new PlacedStack([.. slices.OrderBy(slice => slice.HeightMm)]);
    }

    /// <summary>
    /// The slices' shares in a stretch of heights. One that is shorter than the slices' distance is widened to it, which
    /// interpolates linearly. None has a share if the middle lies beyond the ends.
    /// </summary>
    /// <returns>The first slice that has one.</returns>
    public int Shares(float middleMm, float lengthMm, List<float> shares)
    {
        shares.Clear();
        if (middleMm < _bordersMm[0] || middleMm > _bordersMm[^1])
        {
            return 0;
        }

        var own = SliceAt(middleMm);
        var above = Math.Clamp(middleMm < Slices[own].HeightMm ? own : own + 1, 1, Slices.Length - 1);
        var halfMm = Math.Max(lengthMm, Slices[above].HeightMm - Slices[above - 1].HeightMm) / 2;
        var (fromMm, toMm) = (Math.Max(middleMm - halfMm, _bordersMm[0]), Math.Min(middleMm + halfMm, _bordersMm[^1]));
        var first = SliceAt(fromMm);
        for (var slice = first; slice < Slices.Length && _bordersMm[slice] < toMm; slice++)
        {
            shares.Add((Math.Min(toMm, _bordersMm[slice + 1]) - Math.Max(fromMm, _bordersMm[slice])) / (toMm - fromMm));
        }

        return first;
    }

    /// <summary>The slice that stands for a height, or the nearest.</summary>
    public int SliceAt(float heightMm)
    {
        var found = Array.BinarySearch(_bordersMm, heightMm);
        return Math.Clamp(found < 0 ? ~found - 1 : found, 0, Slices.Length - 1);
    }

    private static string? WhyNotJoined(IReadOnlyList<SourceSlice> slices)
    {
        var stepsMm = slices.Zip(slices.Skip(1), (below, above) => above.PositionMm - below.PositionMm).ToArray();
        foreach (var (index, stepMm) in stepsMm.Index())
        {
            var usualMm = Math.Max(Median(stepsMm.Take(Math.Max(index - StepsAround, 0)..index)),
                Median(stepsMm.Skip(index + 1).Take(StepsAround)));
            var coveredMm = (slices[index].Geometry.ThicknessMm + slices[index + 1].Geometry.ThicknessMm) / 2;
            if (usualMm > 0 && stepMm > GapSteps * usualMm && stepMm > coveredMm + RoundingMm)
            {
                var (belowMm, aboveMm) = (slices[index].PositionMm, slices[index + 1].PositionMm);
                return Invariant($"the volume has a gap between the slices at {belowMm:0.##} and {aboveMm:0.##} mm");
            }
        }

        return stepsMm.Max() > FurthestApartMm + RoundingMm
            ? Invariant($"the slices are up to {stepsMm.Max():0.##} mm apart, which is more than {FurthestApartMm} mm")
            : null;

        static double Median(IEnumerable<double> steps) =>
            steps.Order().ToArray() is { Length: > 0 } sorted ? sorted[(sorted.Length - 1) / 2] : 0;
    }
}

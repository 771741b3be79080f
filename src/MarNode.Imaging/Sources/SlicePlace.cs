using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Where a slice lies: enough to tell, while a series arrives, that slices are still missing.</summary>
/// <param name="Stack">The same for parallel slices of one size.</param>
/// <param name="PositionMm">The distance along their normal.</param>
public sealed record SlicePlace(string Stack, double PositionMm)
{
    /// <summary>A missing slice doubles a step; rounding and uneven table feed stay well below that.</summary>
    private const double GapFactor = 1.5;

    /// <summary>Null for an object that is not a single slice.</summary>
    public static SlicePlace? Of(DicomDataset header) => SliceGeometry.Of(header) is { } geometry ? new SlicePlace(geometry.StackKey, geometry.PositionMm) : null;

    public static bool HasGap(IEnumerable<SlicePlace> places) => places.GroupBy(place => place.Stack, place => place.PositionMm).Any(stack =>
    {
        var positions = stack.Order().ToArray();
        var steps = positions.Skip(1).Zip(positions, (next, previous) => next - previous).Where(step => step >= SliceGeometry.SamePositionMm).ToArray();
        return steps.Length > 1 && steps.Max() > GapFactor * steps.Min();
    });
}

using MarNode.Correction.Outlining;
using MarNode.Dicom;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Outlines;

/// <summary>
/// The <see cref="SliceRegions"/> of a corrected image, in a form that is small enough to keep for a whole series. The ledger stores it
/// as JSON, so later releases may add properties, but change none.
/// </summary>
/// <param name="Plane">Where the image lies.</param>
/// <param name="Metal">The lengths of the runs of pixels outside and inside the region, in turn, with one row following another.</param>
/// <param name="Uncertain">The same for the other region.</param>
/// <param name="MetalIsClipped">Whether the metal reaches the top of a 12-bit scale.</param>
public sealed record SliceOutline(SlicePlane Plane, IReadOnlyList<int> Metal, IReadOnlyList<int> Uncertain, bool MetalIsClipped)
{
    /// <summary>What to tell the reader of a series with these slices, or null.</summary>
    public static string? Warning(IEnumerable<SliceOutline?> slices) => slices.Any(slice => slice is { MetalIsClipped: true })
        ? "The metal is clipped by a 12-bit scale: its HU do not give its density, and its outline is less exact. "
            + "Where that matters, reconstruct with the scanner's extended scale."
        : null;

    public bool Equals(SliceOutline? other) => other is not null
        && (Plane, MetalIsClipped) == (other.Plane, other.MetalIsClipped) && Metal.SequenceEqual(other.Metal) && Uncertain.SequenceEqual(other.Uncertain);

    public override int GetHashCode() => HashCode.Combine(Plane, Metal.Count, Uncertain.Count);

    public double UncertainAreaMm2() => RunLengths.Count(Uncertain) * Plane.ColumnSpacingMm * Plane.RowSpacingMm;

    internal static SliceOutline? Of(DicomDataset image, SliceRegions? regions) => regions is null
        ? null
        : new(SlicePlane.Of(image), RunLengths.Encode(regions.Metal), RunLengths.Encode(regions.Uncertain), regions.MetalIsClipped);
}

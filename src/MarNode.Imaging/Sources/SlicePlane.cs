using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>Where each pixel of an image lies in the patient (PS3.3 C.7.6.2.1.1).</summary>
/// <param name="Columns">The pixels in a row.</param>
/// <param name="Rows">The pixels in a column.</param>
/// <param name="ColumnSpacingMm">From one column to the next.</param>
/// <param name="RowSpacingMm">From one row to the next.</param>
/// <param name="ThicknessMm">Of the slice.</param>
public sealed record SlicePlane(int Columns, int Rows, double ColumnSpacingMm, double RowSpacingMm, double ThicknessMm)
{
    /// <summary>The direction along a row, then that down a column. Null if the image does not say.</summary>
    public IReadOnlyList<double>? Orientation { get; init; }

    /// <summary>The centre of the first pixel. Null if the image does not say.</summary>
    public IReadOnlyList<double>? CornerMm { get; init; }

    public string? FrameOfReferenceUid { get; init; }

    internal bool IsPlaced => Orientation is not null && CornerMm is not null && FrameOfReferenceUid is not null;

    public bool Equals(SlicePlane? other) => other is not null && Numbers().SequenceEqual(other.Numbers()) && FrameOfReferenceUid == other.FrameOfReferenceUid;

    public override int GetHashCode() => HashCode.Combine(Columns, Rows, FrameOfReferenceUid);

    /// <param name="image">A single-frame header with a size and a pixel spacing.</param>
    internal static SlicePlane Of(DicomDataset image)
    {
        var geometry = SliceGeometry.Of(image) ?? throw new ArgumentException("The image has no geometry.", nameof(image));
        var spacing = image.GetDoubles(DicomTag.PixelSpacing);
        return new SlicePlane(geometry.Grid.Width, geometry.Grid.Height, spacing[^1], spacing[0], geometry.ThicknessMm)
        {
            Orientation = geometry.HasOrientation ? geometry.Orientation : null,
            CornerMm = geometry.HasPosition ? image.GetDoubles(DicomTag.ImagePositionPatient) : null,
            FrameOfReferenceUid = geometry.FrameOfReferenceUid,
        };
    }

    private double[] Numbers() => [Columns, Rows, ColumnSpacingMm, RowSpacingMm, ThicknessMm, .. Orientation ?? [], .. CornerMm ?? []];
}

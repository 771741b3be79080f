using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>
/// The attributes of a slice's values that have a usual value, which is assumed in their absence. That is wrong in a series
/// whose other slices state another: signed air, read as unsigned, looks like metal.
/// </summary>
/// <param name="Absent">Those that the slice lacks.</param>
/// <param name="Unusual">Those for which it states another value than the usual one.</param>
internal sealed record StatedEncoding(DicomTag[] Absent, DicomTag[] Unusual)
{
    public static StatedEncoding Of(DicomDataset image)
    {
        (DicomTag Tag, double? Usual)[] attributes =
        [
            (DicomTag.PixelRepresentation, 0),
            (DicomTag.RescaleSlope, 1),
            (DicomTag.BitsStored, image.GetDouble(DicomTag.BitsAllocated)),
        ];
        var absent = attributes.Where(attribute => image.GetDouble(attribute.Tag) is null);
        var unusual = attributes.Where(attribute => image.GetDouble(attribute.Tag) is { } value && value != attribute.Usual);
        return new StatedEncoding([.. absent.Select(attribute => attribute.Tag)], [.. unusual.Select(attribute => attribute.Tag)]);
    }
}

using MarNode.Dicom;
using MarNode.Imaging.Sources;

namespace MarNode.Imaging.Series;

/// <summary>One image of a corrected series: CT Image Storage in explicit little endian. Save it before its source goes away.</summary>
public sealed record DerivedImage(SourceSlice Source, DicomFile File)
{
    public string SeriesInstanceUid => File.Dataset.GetString(DicomTag.SeriesInstanceUID)!;

    public string SopInstanceUid => File.Meta.SopInstanceUid;
}

using MarNode.Dicom;

namespace MarNode.Imaging.Sources;

/// <summary>A series is its patient, study and series together. A part that the header lacks is null.</summary>
internal sealed record SeriesIdentity(string? PatientId, string? Issuer, string? StudyUid, string? SeriesUid)
{
    public string?[] Parts => [PatientId, Issuer, StudyUid, SeriesUid];

    public static SeriesIdentity Of(DicomDataset header) => new(
        header.GetString(DicomTag.PatientID),
        header.GetString(DicomTag.IssuerOfPatientID),
        header.GetString(DicomTag.StudyInstanceUID),
        header.GetString(DicomTag.SeriesInstanceUID));

    /// <summary>Whether this is <paramref name="other"/> with something missing.</summary>
    public bool IsPartOf(SeriesIdentity other) =>
        this != other && Parts.Zip(other.Parts).All(pair => pair.First is null || pair.First == pair.Second);
}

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

    /// <summary>
    /// The patient's name, birth date and sex. A change makes another derived series, but slices that differ in them stay
    /// together. Archives change a name's letter case, and its trailing delimiters mean nothing (PS3.5 6.2.1).
    /// </summary>
    public static string DemographicsOf(DicomDataset header) => string.Join(
        '\n',
        header.GetString(DicomTag.PatientName)?.TrimEnd('^', '=', ' ').ToUpperInvariant(),
        header.GetString(DicomTag.PatientBirthDate),
        header.GetString(DicomTag.PatientSex));

    /// <summary>Whether this is <paramref name="other"/>, perhaps with something missing.</summary>
    public bool IsPartOf(SeriesIdentity other) => Parts.Zip(other.Parts).All(pair => pair.First is null || pair.First == pair.Second);
}

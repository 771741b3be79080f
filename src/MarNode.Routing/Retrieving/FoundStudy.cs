using MarNode.Dicom;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Retrieving;

/// <summary>A study as a destination describes it. What it does not tell is empty.</summary>
internal sealed record FoundStudy(string StudyUid, string AccessionNumber, DateOnly? Date, string Description, string Modalities)
{
    public static DicomTag[] Attributes =>
    [
        DicomTag.StudyInstanceUID, DicomTag.AccessionNumber, DicomTag.StudyDate, DicomTag.StudyDescription, DicomTag.ModalitiesInStudy,
        DicomTag.PatientName, DicomTag.PatientID, DicomTag.PatientBirthDate,
    ];

    /// <summary>Null if patients are hidden.</summary>
    public string? PatientName { get; init; }

    /// <inheritdoc cref="PatientName"/>
    public string? PatientId { get; init; }

    public DateOnly? PatientBirthDate { get; init; }

    /// <summary>Null unless the study was asked for by its UID.</summary>
    public IReadOnlyList<FoundSeries>? Series { get; init; }

    public static FoundStudy Of(DicomDataset match) => new(
        Text(match, DicomTag.StudyInstanceUID),
        Text(match, DicomTag.AccessionNumber),
        StudyCriteria.Day(match.GetString(DicomTag.StudyDate)),
        Text(match, DicomTag.StudyDescription),
        Text(match, DicomTag.ModalitiesInStudy).Replace("\\", ", ", StringComparison.Ordinal))
    {
        PatientName = Text(match, DicomTag.PatientName),
        PatientId = Text(match, DicomTag.PatientID),
        PatientBirthDate = StudyCriteria.Day(match.GetString(DicomTag.PatientBirthDate)),
    };

    /// <summary>An archive may not search by modality, nor tell it.</summary>
    public bool MayHoldCt() => Modalities == "" || Modalities.Split(", ").Contains("CT");

    public static string Text(DicomDataset match, DicomTag tag) => LedgerText.Clean(match.GetString(tag) ?? "");
}

/// <summary>A series as a destination describes it.</summary>
/// <param name="SeriesUid">Its Series Instance UID.</param>
/// <param name="Number">Its Series Number, if the destination tells it.</param>
/// <param name="Modality">Its Modality.</param>
/// <param name="Description">Its Series Description.</param>
/// <param name="Objects">Null if the destination does not count them.</param>
/// <param name="WhyNot">Why it is not pulled. Null if nothing is known to speak against it.</param>
internal sealed record FoundSeries(string SeriesUid, int? Number, string Modality, string Description, int? Objects, string? WhyNot)
{
    public static DicomTag[] Attributes =>
    [
        DicomTag.StudyInstanceUID, DicomTag.SeriesInstanceUID, DicomTag.SeriesNumber, DicomTag.Modality, DicomTag.SeriesDescription,
        DicomTag.NumberOfSeriesRelatedInstances,
    ];

    public static FoundSeries Of(DicomDataset match)
    {
        var modality = FoundStudy.Text(match, DicomTag.Modality);
        return new FoundSeries(
            FoundStudy.Text(match, DicomTag.SeriesInstanceUID),
            match.GetInt32(DicomTag.SeriesNumber),
            modality,
            FoundStudy.Text(match, DicomTag.SeriesDescription),
            match.GetInt32(DicomTag.NumberOfSeriesRelatedInstances),
            modality is "CT" or "" ? null : $"it is {modality}, not CT");
    }
}

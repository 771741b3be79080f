using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;

namespace MarNode.Routing.Storage;

/// <summary>The texts by which people know a series.</summary>
internal sealed record SeriesLabel(
    string Uid,
    PatientIdentity Identity,
    string Modality,
    string SeriesNumber,
    string Description,
    string StudyDescription,
    string CallingAe,
    string CalledAe)
{
    /// <summary>As DICOM writes it. Empty if the object has none.</summary>
    public string StudyDate { get; init; } = "";

    public string SearchText => SearchSpelling.Fold(string.Join(
        '\n', Uid, Identity.StudyUid, Modality, Description, StudyDescription, Identity.AccessionNumber, CallingAe));

    public string PatientText => string.Join('\n', [
        .. SearchSpelling.OfName(Identity.PatientName),
        SearchSpelling.Fold(Identity.PatientName.Replace('^', ' ')),
        SearchSpelling.Fold(Identity.PatientId)]);

    /// <summary>An object without a Series Instance UID is a series of its own.</summary>
    public static SeriesLabel Of(DicomDataset header, StoredObject stored, DicomPeer peer)
    {
        var identity = new PatientIdentity(
            Text(DicomTag.PatientID),
            Text(DicomTag.StudyInstanceUID),
            Text(DicomTag.PatientName),
            Text(DicomTag.AccessionNumber),
            Text(DicomTag.IssuerOfPatientID),
            Text(DicomTag.PatientBirthDate),
            Text(DicomTag.PatientSex));
        return new SeriesLabel(
            Text(DicomTag.SeriesInstanceUID) is { Length: > 0 } uid ? uid : stored.SopUid,
            identity,
            Text(DicomTag.Modality),
            Text(DicomTag.SeriesNumber),
            Text(DicomTag.SeriesDescription),
            Text(DicomTag.StudyDescription),
            LedgerText.Clean(peer.CallingAeTitle),
            LedgerText.Clean(peer.CalledAeTitle))
        {
            // ACR-NEMA wrote 2024.05.31, and old scanners still do.
            StudyDate = Text(DicomTag.StudyDate).Replace(".", ""),
        };

        string Text(DicomTag tag) => LedgerText.Clean(header.GetString(tag) ?? "");
    }
}

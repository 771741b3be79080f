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
    public string SearchText =>
        string.Join('\n', Uid, Identity.StudyUid, Modality, Description, StudyDescription, Identity.AccessionNumber, CallingAe).ToLowerInvariant();

    public string PatientText =>
        $"{Identity.PatientName}\n{Identity.PatientName.Replace('^', ' ')}\n{Identity.PatientId}".ToLowerInvariant();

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
            LedgerText.Clean(peer.CalledAeTitle));

        string Text(DicomTag tag) => LedgerText.Clean(header.GetString(tag) ?? "");
    }
}

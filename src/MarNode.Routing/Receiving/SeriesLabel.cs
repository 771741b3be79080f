using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Spooling;
using MarNode.Routing.Storage;

namespace MarNode.Routing.Receiving;

/// <summary>The texts by which people know a series.</summary>
internal sealed record SeriesLabel(
    string Uid,
    string StudyUid,
    string Modality,
    string SeriesNumber,
    string Description,
    string StudyDescription,
    string AccessionNumber,
    string PatientName,
    string PatientId,
    string CallingAe)
{
    public string SearchText => string.Join('\n', Uid, StudyUid, Modality, Description, StudyDescription, AccessionNumber, CallingAe).ToLowerInvariant();

    public string PatientText => $"{PatientName}\n{PatientName.Replace('^', ' ')}\n{PatientId}".ToLowerInvariant();

    /// <summary>An object without a Series Instance UID is a series of its own.</summary>
    public static SeriesLabel Of(DicomDataset header, StoredObject stored, DicomPeer peer)
    {
        return new SeriesLabel(
            Text(DicomTag.SeriesInstanceUID) is { Length: > 0 } uid ? uid : stored.SopUid,
            Text(DicomTag.StudyInstanceUID),
            Text(DicomTag.Modality),
            Text(DicomTag.SeriesNumber),
            Text(DicomTag.SeriesDescription),
            Text(DicomTag.StudyDescription),
            Text(DicomTag.AccessionNumber),
            Text(DicomTag.PatientName),
            Text(DicomTag.PatientID),
            LedgerText.Clean(peer.CallingAeTitle));

        string Text(DicomTag tag) => LedgerText.Clean(header.GetString(tag) ?? "");
    }
}

namespace MarNode.Dicom.Network;

/// <summary>The identifiers of a C-FIND's pending responses, and the status of its last (PS3.4 C.4.1.1.4).</summary>
public sealed class FindResult(DicomStatus status, IReadOnlyList<DicomDataset> matches)
{
    public DicomStatus Status => status;

    public IReadOnlyList<DicomDataset> Matches => matches;
}

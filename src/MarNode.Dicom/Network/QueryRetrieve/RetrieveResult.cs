namespace MarNode.Dicom.Network;

/// <summary>How a C-MOVE or a C-GET ended, in the peer's own account (PS3.4 C.4.2.1.5, C.4.3.1.4).</summary>
public sealed class RetrieveResult(DicomStatus status, int objects, int failed)
{
    public DicomStatus Status => status;

    /// <summary>The sub-operations that it meant to perform, one for each object. Zero if it told none.</summary>
    public int Objects => objects;

    public int Failed => failed;
}

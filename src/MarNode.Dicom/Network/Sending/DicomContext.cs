namespace MarNode.Dicom.Network;

/// <summary>A SOP class in one transfer syntax, to be proposed as a presentation context.</summary>
public sealed record DicomContext(string SopClassUid, DicomTransferSyntax TransferSyntax)
{
    public static DicomContext Verification { get; } = new(DicomUID.Verification, DicomTransferSyntax.ImplicitVRLittleEndian);

    /// <summary>For asking a peer to commit.</summary>
    public static DicomContext Commitment { get; } = new(
        DicomUID.StorageCommitmentPushModel, DicomTransferSyntax.ImplicitVRLittleEndian);

    /// <summary>For answering a peer that asked this end to commit.</summary>
    public static DicomContext CommitmentReport { get; } = Commitment with { AsProvider = true };

    /// <summary>Whether this end proposes the provider's role rather than the user's (PS3.7 D.3.3.4).</summary>
    internal bool AsProvider { get; private init; }
}

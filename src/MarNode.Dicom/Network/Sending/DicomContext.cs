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

    /// <summary>For C-FIND in the Study Root model.</summary>
    public static DicomContext Find { get; } = new("1.2.840.10008.5.1.4.1.2.2.1", DicomTransferSyntax.ImplicitVRLittleEndian);

    /// <summary>For C-MOVE in the Study Root model.</summary>
    public static DicomContext Move { get; } = new("1.2.840.10008.5.1.4.1.2.2.2", DicomTransferSyntax.ImplicitVRLittleEndian);

    /// <summary>For C-GET in the Study Root model.</summary>
    public static DicomContext Get { get; } = new("1.2.840.10008.5.1.4.1.2.2.3", DicomTransferSyntax.ImplicitVRLittleEndian);

    /// <summary>Whether this end proposes the provider's role rather than the user's (PS3.7 D.3.3.4).</summary>
    internal bool AsProvider { get; private init; }

    /// <summary>For the objects that a C-GET brings, which this end stores.</summary>
    public static DicomContext Retrieved(string sopClassUid, DicomTransferSyntax syntax) => new(sopClassUid, syntax) { AsProvider = true };
}

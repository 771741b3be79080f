namespace MarNode.Dicom.Network;

/// <summary>Asks a peer to take responsibility for objects (PS3.4 J.3.2).</summary>
public sealed record CommitmentRequest(string TransactionUid, IReadOnlyList<SopReference> References);

public sealed record SopReference(string SopClassUid, string SopInstanceUid);

namespace MarNode.Dicom.Network;

/// <summary>The answer to a <see cref="CommitmentRequest"/> (PS3.4 J.3.3).</summary>
public sealed record CommitmentReport(
    string TransactionUid, IReadOnlyList<SopReference> Committed, IReadOnlyList<CommitmentFailure> Failed);

/// <summary>An object that is not committed, with a Failure Reason of PS3.3 C.14.1.1.</summary>
public sealed record CommitmentFailure(SopReference Reference, ushort Reason)
{
    public const ushort ProcessingFailure = 0x0110;
    public const ushort NoSuchObjectInstance = 0x0112;
    public const ushort ClassInstanceConflict = 0x0119;
}

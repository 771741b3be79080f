namespace MarNode.Dicom.Network;

/// <summary>A protocol data unit of the upper layer (PS3.8 9.3).</summary>
internal abstract record Pdu(PduType Type)
{
    public const int HeaderSize = 6;
}

internal enum PduType : byte
{
    AssociateRequest = 1,
    AssociateAccept = 2,
    AssociateReject = 3,
    Data = 4,
    ReleaseRequest = 5,
    ReleaseResponse = 6,
    Abort = 7,
}

/// <summary>A-ASSOCIATE-RQ or A-ASSOCIATE-AC, which share one layout.</summary>
internal sealed record AssociatePdu(PduType Type, string CalledAeTitle, string CallingAeTitle, IReadOnlyList<PresentationContext> Contexts) : Pdu(Type)
{
    public ushort ProtocolVersion { get; init; } = 1;

    public string ApplicationContext { get; init; } = DicomUID.ApplicationContext;

    /// <summary>The longest P-DATA-TF that the sender of this PDU takes; 0 for no limit.</summary>
    public uint MaxPduLength { get; init; }

    public IReadOnlyList<RoleSelection> Roles { get; init; } = [];
}

/// <summary>A proposal, or the answer to one, which has no abstract syntax and at most one transfer syntax.</summary>
internal sealed record PresentationContext(
    byte Id, string AbstractSyntax, IReadOnlyList<string> TransferSyntaxes, ContextResult Result = ContextResult.Accepted);

internal enum ContextResult : byte
{
    Accepted = 0,
    NoReason = 2,
    AbstractSyntaxNotSupported = 3,
    TransferSyntaxesNotSupported = 4,
}

/// <summary>The roles of the association's requestor for one SOP class (PS3.7 D.3.3.4).</summary>
internal sealed record RoleSelection(string SopClassUid, bool AsUser, bool AsProvider);

internal sealed record DataPdu(IReadOnlyList<Fragment> Fragments) : Pdu(PduType.Data);

/// <summary>A presentation data value (PS3.8 annex E). Its bytes are borrowed until the next PDU is read.</summary>
internal readonly record struct Fragment(byte ContextId, bool IsCommand, bool IsLast, ReadOnlyMemory<byte> Bytes)
{
    public const int HeaderSize = 6;
}

internal sealed record ReleasePdu(PduType Type) : Pdu(Type);

internal sealed record AbortPdu(byte Source, byte Reason) : Pdu(PduType.Abort)
{
    public static AbortPdu ByUser { get; } = new(0, 0);

    public static AbortPdu UnrecognizedPdu { get; } = new(2, 1);

    public static AbortPdu UnexpectedPdu { get; } = new(2, 2);
}

namespace MarNode.Dicom.Network;

/// <summary>A-ASSOCIATE-RJ (PS3.8 table 9-21).</summary>
internal sealed record RejectPdu(byte Result, byte Source, byte Reason) : Pdu(PduType.AssociateReject)
{
    public static RejectPdu ApplicationContextNotSupported { get; } = new(1, 1, 2);

    public static RejectPdu CallingAeTitleNotRecognized { get; } = new(1, 1, 3);

    public static RejectPdu CalledAeTitleNotRecognized { get; } = new(1, 1, 7);

    public static RejectPdu ProtocolVersionNotSupported { get; } = new(1, 2, 2);

    public static RejectPdu LocalLimitExceeded { get; } = new(2, 3, 2);

    public string Explanation => (Source, Reason) switch
    {
        (1, 2) => "the application context is not supported",
        (1, 3) => "the calling AE title is not recognized",
        (1, 7) => "the called AE title is not recognized",
        (2, 2) => "the protocol version is not supported",
        (3, 1) => "temporary congestion",
        (3, 2) => "the limit of associations is reached",
        _ => "no reason was given",
    };
}

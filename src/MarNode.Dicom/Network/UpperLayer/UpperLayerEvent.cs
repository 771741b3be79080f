namespace MarNode.Dicom.Network;

/// <summary>The events of PS3.8 table 9-10, in its order.</summary>
internal enum UpperLayerEvent
{
    AssociateRequested,
    Connected,
    AcceptReceived,
    RejectReceived,
    ConnectionIndicated,
    RequestReceived,
    Accepted,
    Rejected,
    DataRequested,
    DataReceived,
    ReleaseRequested,
    ReleaseRequestReceived,
    ReleaseResponseReceived,
    ReleaseAnswered,
    AbortRequested,
    AbortReceived,
    Closed,
    TimerExpired,
    InvalidPduReceived,
}

using MarNode.Dicom.Network;
using static MarNode.Dicom.Network.UpperLayerEvent;

namespace MarNode.Dicom.Tests.Network.UpperLayer;

public sealed class StateMachineTests
{
    [Fact]
    public void Requestor_answers_first_when_releases_collide() => Assert.Equal(
        "AE-1 AE-2 AE-3 DT-1 AR-1 AR-6 AR-8 AR-9 AR-3",
        Run(true, AssociateRequested, Connected, AcceptReceived, DataRequested, ReleaseRequested, DataReceived, ReleaseRequestReceived, ReleaseAnswered, ReleaseResponseReceived));

    [Fact]
    public void Acceptor_answers_last_when_releases_collide() => Assert.Equal(
        "AE-5 AE-6 AE-7 AR-1 AR-8 AR-10 AR-4 AR-5",
        Run(false, ConnectionIndicated, RequestReceived, Accepted, ReleaseRequested, ReleaseRequestReceived, ReleaseResponseReceived, ReleaseAnswered, Closed));

    [Fact]
    public void No_data_can_be_sent_after_an_unexpected_pdu() => Assert.Equal(
        "AE-5 AE-6 AE-7 AA-8 none AA-6 AA-2",
        Run(false, ConnectionIndicated, RequestReceived, Accepted, AcceptReceived, DataRequested, DataReceived, TimerExpired));

    private static string Run(bool isRequestor, params UpperLayerEvent[] events)
    {
        var machine = new StateMachine(isRequestor);
        var actions = string.Join(' ', events.Select(happened => machine.Fire(happened) ?? "none"));
        Assert.Equal(StateMachine.Idle, machine.State);
        return actions;
    }
}
